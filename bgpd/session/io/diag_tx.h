/*
 * Fills in our diagnostic element in messages that are about to be written.
 *
 * The RDE leaves it blank. Where the blanks are, and what each message sums to
 * without them, is worked out once. A new time then costs two stores for each
 * message, in bytes that all of a group's neighbors still share.
 */
#pragma once

#include "common/cursor.h"
#include "common/vec.h"

struct diag_stamp_site {
	uint32_t timestamp, checksum; /* offsets; 0 if it has none */
	uint16_t sum;
	bool odd; /* the timestamp's offset within its message is */
};

/* A zeroed one has nothing to stamp. */
struct diag_stamps {
	VEC(struct diag_stamp_site) sites;
	int64_t time; /* that they now bear */
};

void diag_tx_locate(struct diag_stamps *, struct span messages, uint8_t code);

/* Brings the messages up to now, unless they were a moment ago. */
void diag_tx_stamp(struct diag_stamps *, uint8_t *messages);
