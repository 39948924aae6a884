/* Turning MRT records into the items that pass the filters. */
#pragma once

#include "bgpctl/mrt/reader.h"

/* What is counted as the file is read, and told at the end. */
enum remark {
	DAMAGED,
	UNFIT,
	MALFORMED,
	FOREIGN,
	FOREIGN_ROUTES,
	STRAY_EVENTS,
	STRAY_TABLES,
	UNMARKED,
	REMARK_COUNT
};

struct itemizer {
	struct archive *archive; /* which takes the items */
	const struct ctl_request *filter;
	struct community_mask community;
	struct mrt_table table;
	struct update update;
	bool stopped; /* no more items are wanted */

	struct buf held;
	uint8_t held_len; /* of their prefix */

	size_t counts[REMARK_COUNT];
};

/* Fails if the filters cannot be applied to a file. */
bool itemizer_start(struct itemizer *, struct archive *);
void itemizer_read(struct itemizer *, const struct mrt_record *);

/* Gives the items that were held back. Only the counts are left. */
void itemizer_finish(struct itemizer *);
