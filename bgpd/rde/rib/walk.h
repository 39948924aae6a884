/*
 * Work on a whole table, done in slices. A chore marks the entries that it has
 * yet to visit, so asking again in mid-walk costs one more round at most, and a
 * thousand neighbors that are lost together are swept together.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

enum walk_kind {
	WALK_PURGE,    /* drop the paths that are doomed */
	WALK_DECIDE,   /* a next hop has changed */
	WALK_FILTER,   /* the configuration has changed */
	WALK_VALIDATE, /* what routes are validated against has changed */
	WALK_COUNT
};

void walk_all(enum walk_kind);
void walk_table(enum walk_kind, const struct rib_table *);
void walk_entry(enum walk_kind, const struct rib_table *, uint32_t id);
bool walk_is_busy(enum walk_kind);

/* This entry's decision waits for word of a next hop; and word has come. */
void walk_postpone(struct rib_table *, uint32_t id);
void walk_undecided(void);
