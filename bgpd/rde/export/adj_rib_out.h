/*
 * The Adj-RIB-Out records what the members of one update subgroup have been
 * sent. It is stored once for them all, at four bytes a prefix.
 *
 * Those four bytes are an Adj-RIB-Out value, called `adjout` in the code. A
 * value names the attribute set that most members have for the prefix, and any
 * exceptions, as rib/adjout_entry.h describes. The value 0 means that the
 * prefix is not advertised.
 */
#pragma once

#include "bgpd/rde/rib/advertised.h"
#include "bgpd/rde/rib/prefix_map.h"

struct adj_rib_out {
	/* This maps the id of each RIB entry to its Adj-RIB-Out value. */
	struct prefix_map prefixes;

	/*
	 * These bits say which prefixes were advertised, and they outlast a
	 * crash of the RDE. A subgroup with ADD-PATH does not set them.
	 */
	struct advertised advertised;

	/*
	 * This many routes are advertised to the subgroup as a whole. A member
	 * that differs, as the source of a route does, adds its `sent_offset`.
	 */
	int64_t count;
};

/* Makes an empty Adj-RIB-Out for the prefixes of one table. */
void adj_rib_out_init(struct adj_rib_out *, struct rib_table *);

/*
 * Copies `from` into `to`, which must be empty. The copy is cheap, because the
 * two share each page of memory until either changes it.
 */
void adj_rib_out_copy(struct adj_rib_out *to, const struct adj_rib_out *from);

/*
 * Prepares `kept` to take over the members of `gone`, which has the same
 * routes. Withdrawals of `gone` that have yet to leave the process are noted in
 * `kept`, so that crash recovery would repeat them.
 */
void adj_rib_out_merge(struct adj_rib_out *kept,
    const struct adj_rib_out *gone);

/*
 * Frees an Adj-RIB-Out. Its references to RIB entries and attribute sets are
 * released in the background.
 */
void adj_rib_out_free(struct adj_rib_out *);

/*
 * Returns the Adj-RIB-Out value for a RIB entry, or 0 if the prefix is not
 * advertised. The caller gets no reference.
 */
static inline uint32_t
adj_rib_out_get(const struct adj_rib_out *a, uint32_t entry)
{
	return prefix_map_get(&a->prefixes, entry);
}

/*
 * Records what was sent for a RIB entry. The Adj-RIB-Out takes its own
 * reference to `adjout`. The caller updates `count` and `advertised`.
 */
static inline void
adj_rib_out_set(struct adj_rib_out *a, uint32_t entry, uint32_t adjout)
{
	prefix_map_set(&a->prefixes, entry, adjout);
}
