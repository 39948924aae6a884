/* Turning MRT records into the items that pass the filters. */
#pragma once

#include "bgpctl/mrt/reader.h"

/* What is counted as the file is read, and told at the end. */
enum item_counter {
	COUNT_DAMAGED,
	COUNT_UNLOADABLE,
	COUNT_MALFORMED,
	COUNT_OTHER_TYPE,
	COUNT_OTHER_FAMILY,
	COUNT_SKIPPED_EVENTS,
	COUNT_SKIPPED_TABLES,
	COUNT_UNMARKED_ADD_PATH,
	ITEM_COUNTERS
};

struct item_decoder {
	struct mrt_reader *reader; /* which takes the items */
	const struct ctl_request *filter;
	struct community_mask community;
	struct mrt_table table;
	struct update update;
	bool stopped; /* no more items are wanted */

	struct buf held;
	uint8_t held_len; /* of their prefix */

	size_t counts[ITEM_COUNTERS];
};

/* Fails if the filters cannot be applied to a file. */
bool item_decoder_start(struct item_decoder *, struct mrt_reader *);
void item_decoder_read(struct item_decoder *, const struct mrt_record *);

/* Gives the items that were held back. Only the counts are left. */
void item_decoder_finish(struct item_decoder *);
