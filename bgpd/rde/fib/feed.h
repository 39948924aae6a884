/*
 * A feed follows one RIB table, and tells the parent what must change in one of
 * the kernel's tables. The feeds of fib.c, vrf.c and pftable.c differ only in
 * what they send. This module opens them, runs them in slices, stops them while
 * the parent is behind, and closes them.
 */
#pragma once

#include <sys/queue.h>

#include "bgpd/rde/import/rib_view.h"

/* The structure of each kind of feed begins with this. */
struct feed {
	LIST_ENTRY(feed) link;
	const struct feed_kind *kind;
	uint32_t rtable; /* the kernel's routing table, or 0 for the default */
	struct rib_table *table;
	struct rib_subscriber subscriber;

	/* A retired feed withdraws what it has sent, and is then freed. */
	bool is_retired;
};

struct feed_kind {
	size_t size; /* of the structure that begins with a struct feed */
	unsigned int batches_per_slice;

	/* Takes some marked entries, and sends the parent one message at most.
	 */
	void (*send_batch)(struct feed *, struct rib_view_cache *);

	/* Frees what a retired feed holds. A kind that never retires has none.
	 */
	void (*release)(struct feed *);
};

/*
 * Returns the feed of this kind from `table` to `rtable`, which is no longer
 * retired. A new feed is zeroed beyond its struct feed, and has no entry
 * marked.
 */
struct feed *feed_open(const struct feed_kind *, uint32_t rtable,
    struct rib_table *table);

/* Has the feed look at every entry of its table again. */
void feed_mark_all(struct feed *);

/* Wakes the feeds that have work, now that the parent's channel has room. */
void feed_resume_all(void);

/* Returns the next feed of this kind, or the first after NULL; or else NULL. */
struct feed *feed_next(const struct feed_kind *, struct feed *);

/* Declares `f`, which is each feed of this kind in turn. */
#define FEED_FOREACH(f, kind) \
	for (struct feed *f = NULL; ((f) = feed_next(kind, f)) != NULL;)
