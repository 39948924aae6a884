/*
 * Work on a whole table, done in slices. A chore marks the entries that it has
 * yet to visit, so asking again in mid-walk costs one more round at most, and a
 * thousand neighbors that are lost together are swept together.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

enum chore {
	CHORE_PURGE,	/* drop the paths that are doomed */
	CHORE_DECIDE,	/* a next hop has changed */
	CHORE_FILTER,	/* the configuration has changed */
	CHORE_VALIDATE, /* what routes are validated against has changed */
	CHORE_COUNT
};

void sweep_all(enum chore);
void sweep_table(enum chore, const struct table *);
void sweep_entry(enum chore, const struct table *, uint32_t id);
bool sweep_is_busy(enum chore);

/* This entry's decision waits for word of a next hop; and word has come. */
void sweep_postpone(struct table *, uint32_t id);
void sweep_undecided(void);
