/*
 * A feed follows one RIB table, and tells the parent what must change in one of
 * the kernel's tables. The feeds of fib.c, vrf.c and pftable.c differ only in
 * what they send. This module opens the feeds, runs them in slices, stops them
 * while the channel to the parent is full, and closes them.
 */
#pragma once

#include <sys/queue.h>

#include "bgpd/rde/import/rib_view.h"

/* The structure of each kind of feed begins with a struct feed. */
struct feed {
	LIST_ENTRY(feed) link;
	const struct feed_kind *kind;

	/* This is the kernel's routing table, or 0 for the default one. */
	uint32_t rtable;

	struct rib_table *table;
	struct rib_subscriber subscriber;

	/*
	 * The feed is no longer configured. It withdraws what it has sent, and
	 * is then freed.
	 */
	bool is_retired;
};

/* Each of fib.c, vrf.c and pftable.c describes its feeds with a feed_kind. */
struct feed_kind {
	/* This is the size of the structure that begins with a struct feed. */
	size_t size;

	/*
	 * A feed yields to other tasks after this many calls of `send_batch`.
	 */
	unsigned int batches_per_slice;

	/*
	 * Takes some of the changed RIB entries, and sends the parent at most
	 * one message.
	 */
	void (*send_batch)(struct feed *, struct rib_view_cache *);

	/*
	 * Frees what a retired feed holds. This may be NULL if feeds of the
	 * kind are never retired.
	 */
	void (*release)(struct feed *);
};

/*
 * Returns the feed of this kind from `table` to `rtable`, and creates it if
 * necessary. A feed that was retired is put back in use. A new feed is zeroed
 * beyond its struct feed, and has no entry marked as changed.
 */
struct feed *feed_open(const struct feed_kind *, uint32_t rtable,
    struct rib_table *table);

/* Has the feed look at every entry of its table again. */
void feed_mark_all(struct feed *);

/* Wakes the feeds that have work, now that the parent's channel has room. */
void feed_resume_all(void);

/*
 * Returns the feed of this kind that follows the given feed, or the first if
 * that is NULL. Returns NULL after the last.
 */
struct feed *feed_next(const struct feed_kind *, struct feed *);

/* Loops over the feeds of one kind, and declares `f` to point to each. */
#define FEED_FOREACH(f, kind) \
	for (struct feed *f = NULL; ((f) = feed_next(kind, f)) != NULL;)
