/*
 * A RIB is what one set of inbound rules makes of the Adj-RIB-In.
 *
 * Only the Loc-RIB is stored. Any other, and any RIB of a dry run, is worked
 * out for one entry at a time when somebody looks. So it takes no memory, has
 * nothing to keep in step, and a neighbor can move to it without a reset.
 */
#pragma once

#include "bgpd/rde/import/import_policy.h"

/*
 * Holds the entry that was last worked out. The caller owns it, and must end it
 * before returning to the event loop.
 */
struct rib_view_cache {
	struct import_cache import;
	struct rib_entry *entry; /* NULL until one is needed */
};

void rib_view_cache_begin(struct rib_view_cache *);
void rib_view_cache_end(struct rib_view_cache *);

/*
 * Returns the entry with its paths as this RIB has them, decided. The result is
 * valid until the cache is next used or ends. It is NULL if the parent has yet
 * to answer about a next hop; the entry is marked when the answer comes.
 */
const struct rib_entry *rib_view_entry(struct rib_view_cache *,
    struct rib_view *, struct rib_table *, uint32_t id);

/*
 * Decides among paths of different entries, and returns the attribute set of
 * the best. The result is valid until the cache is next used or ends.
 */
uint32_t rib_view_choose(struct rib_view_cache *, const struct path *,
    size_t count);
