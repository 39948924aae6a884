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

/*
 * A site records where one UPDATE has the timestamp and the checksum of our
 * diagnostic attribute element, which the RDE leaves blank.
 */
struct diag_stamp_site {
	/*
	 * These are byte offsets from the start of the block of UPDATEs, or 0
	 * for a field that this UPDATE lacks.
	 */
	uint32_t timestamp, checksum;

	/* This is diagnostic_sum() of the UPDATE with both fields blank. */
	uint16_t sum;

	/* The timestamp lies at an odd offset within its message. */
	bool odd;
};

/*
 * This lists where timestamps and checksums are to be written in one block of
 * UPDATEs. A zeroed struct is an empty list.
 */
struct diag_stamps {
	VEC(struct diag_stamp_site) sites;

	/*
	 * diag_tx_stamp() last wrote this time into the UPDATEs, in
	 * microseconds since 1970.
	 */
	int64_t time;
};

/*
 * Adds to `sites` where each message has the blank timestamp and checksum of
 * its diagnostic attribute, whose type code is `code`. The caller frees `sites`
 * in the end.
 */
void diag_tx_locate(struct diag_stamps *, struct span messages, uint8_t code);

/*
 * Writes the current time and the checksums into the messages' diagnostic
 * attributes, unless that was done less than FRESH_US ago.
 */
void diag_tx_stamp(struct diag_stamps *, uint8_t *messages);
