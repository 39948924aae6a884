/*
 * The Adj-RIB-Out records what the members of one update subgroup have been
 * sent. It is stored once for them all: the value for a prefix names the usual
 * attribute set and any exceptions, as rib/adjout_entry.h describes.
 */
#pragma once

#include "bgpd/rde/rib/advertised.h"
#include "bgpd/rde/rib/prefix_map.h"

struct adj_rib_out {
	struct prefix_map prefixes;

	/* These bits outlast a crash of the RDE. ADD-PATH does not use them. */
	struct advertised advertised;

	/* A member that is never an exception has this many prefixes. */
	int64_t count;
};

/* Makes an empty Adj-RIB-Out for the prefixes of one table. */
void adj_rib_out_init(struct adj_rib_out *, struct rib_table *);

/* Fills `to`, which must be empty. The two share memory until either changes.
 */
void adj_rib_out_copy(struct adj_rib_out *to, const struct adj_rib_out *from);

/*
 * Prepares `kept` to take over the members of `gone`, which has the same
 * routes: withdrawals that have yet to leave the process count for both.
 */
void adj_rib_out_merge(struct adj_rib_out *kept,
    const struct adj_rib_out *gone);

/* The references to entries and attribute sets are released in the background.
 */
void adj_rib_out_free(struct adj_rib_out *);

/* Returns what was sent for an entry of the table, or 0 for nothing. */
static inline uint32_t
adj_rib_out_get(const struct adj_rib_out *a, uint32_t entry)
{
	return prefix_map_get(&a->prefixes, entry);
}

/* Records what was sent. The caller updates `count` and `advertised`. */
static inline void
adj_rib_out_set(struct adj_rib_out *a, uint32_t entry, uint32_t adjout)
{
	prefix_map_set(&a->prefixes, entry, adjout);
}
