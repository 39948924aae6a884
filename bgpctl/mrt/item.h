/*
 * The item decoder splits MRT records into items (see bgpctl/mrt/reader.h),
 * applies the request's filters, and passes the remaining items to the reader's
 * callback.
 */
#pragma once

#include "bgpctl/mrt/reader.h"

/*
 * These oddities are counted as the file is read, and reported as warnings at
 * the end. reader.c has the text for each.
 */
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
	struct mrt_reader *reader; /* its callback takes the items */
	const struct ctl_request *filter;
	struct community_mask community;
	struct mrt_table table;
	struct update update;
	bool stopped; /* no more items are wanted */

	/*
	 * For a longest match, these are the items of the longest prefix so
	 * far. Each is a struct mrt_item and then the bytes that it refers to.
	 */
	struct buf held;

	/* The prefix length of the held items. */
	uint8_t held_len;

	size_t counts[ITEM_COUNTERS];
};

/*
 * Initializes the decoder. If the request's filters cannot be applied to a
 * file, this records the error in the reader's result and returns false.
 */
bool item_decoder_start(struct item_decoder *, struct mrt_reader *);

/*
 * Passes the items of one MRT record to the reader's callback, or holds them
 * back.
 */
void item_decoder_read(struct item_decoder *, const struct mrt_record *);

/*
 * Passes on the items that were held back, and frees the decoder's memory.
 * `counts` and `stopped` can still be read.
 */
void item_decoder_finish(struct item_decoder *);
