/*
 * The item decoder splits MRT records into items (see bgpctl/mrt/reader.h),
 * applies the request's filters, and passes the remaining items to the reader's
 * callback.
 */
#pragma once

#include "bgpctl/mrt/reader.h"

/*
 * These count the parts of an MRT file that are damaged, malformed or skipped.
 * Each is reported as a warning at the end; reader.c has the texts.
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
	 * A lookup of the longest match must wait for the end of the file, so
	 * this keeps the items of the longest matching prefix so far. Each is a
	 * struct mrt_item and then the bytes that it refers to.
	 */
	struct buf held;

	/* The prefix length of the items in `held`. */
	uint8_t held_len;

	size_t counts[ITEM_COUNTERS];
};

/*
 * Initializes the decoder. If the request's filters cannot be applied to a
 * file, this records the error in the reader's result and returns false.
 */
bool item_decoder_start(struct item_decoder *, struct mrt_reader *);

/*
 * Passes the items of one MRT record to the reader's callback. For a lookup of
 * the longest match, routes are kept until item_decoder_finish() instead.
 */
void item_decoder_read(struct item_decoder *, const struct mrt_record *);

/*
 * Passes the routes of the longest match, if one was looked up, to the reader's
 * callback, and frees the decoder's memory. `counts` and `stopped` can still be
 * read.
 */
void item_decoder_finish(struct item_decoder *);
