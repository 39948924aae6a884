/*
 * Computes the RIBs that are not stored. A RIB is the result of applying one
 * set of inbound rules to the Adj-RIB-In.
 *
 * Only the Loc-RIB is stored. Every other RIB, and every RIB of a dry run, is
 * computed for one entry at a time, when the entry is read. Such a RIB takes no
 * memory and cannot be out of date, and a neighbor can move to it without a
 * session reset.
 */
#pragma once

#include "bgpd/rde/import/import_policy.h"

/*
 * Holds the last entry that was computed for a RIB that is not stored. The
 * caller owns the cache, and must call rib_view_cache_end() before returning to
 * the event loop.
 */
struct rib_view_cache {
	struct import_cache import;

	/* This is NULL until an entry is first computed. */
	struct rib_entry *entry;
};

void rib_view_cache_begin(struct rib_view_cache *);

/* Frees the cache's entry, and releases the attribute sets that it holds. */
void rib_view_cache_end(struct rib_view_cache *);

/*
 * Returns entry `id` of the table as this RIB has it, with its paths filtered
 * and the best one chosen. The result is valid until the cache is next used or
 * ends.
 *
 * Returns NULL if the parent has yet to resolve a next hop. The table's
 * subscribers are told about the entry again when the answer comes.
 */
const struct rib_entry *rib_view_entry(struct rib_view_cache *,
    struct rib_view *, struct rib_table *, uint32_t id);

/*
 * Runs the decision process on paths that belong to different entries, and
 * returns the attribute set of the best, or 0 if no path is eligible. The
 * result is valid until the cache is next used or ends.
 */
uint32_t rib_view_best_of(struct rib_view_cache *, const struct path *,
    size_t count);
