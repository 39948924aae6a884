/*
 * This module fills in our element of the diagnostic attribute, in UPDATEs that
 * are about to be written.
 *
 * The RDE leaves the timestamp and the checksum blank. The places of the
 * blanks, and the sum of each message without them, are worked out once. A new
 * time then costs two stores for each message, in bytes that all neighbors of
 * an update group still share.
 */
#pragma once

#include "common/cursor.h"
#include "common/vec.h"

/* A site records where one message has its blanks. */
struct diag_stamp_site {
	/*
	 * These are offsets from the start of all the messages, or 0 for a
	 * field that this message lacks.
	 */
	uint32_t timestamp, checksum;

	uint16_t sum; /* of the message while it is blank */

	/* The timestamp lies at an odd offset within its message. */
	bool odd;
};

/* These are the sites in one block of messages. A zeroed struct has none. */
struct diag_stamps {
	VEC(struct diag_stamp_site) sites;

	/* The messages now bear this time, in microseconds since 1970. */
	int64_t time;
};

/*
 * Finds the blanks in the attributes of type `code`, and adds their sites. The
 * caller frees `sites` in the end.
 */
void diag_tx_locate(struct diag_stamps *, struct span messages, uint8_t code);

/*
 * Writes the current time and the checksums into the messages, unless that was
 * done a moment ago.
 */
void diag_tx_stamp(struct diag_stamps *, uint8_t *messages);
