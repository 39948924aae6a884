/*
 * Multipath, or ECMP, is step 9 of the standard decision order. It selects the
 * paths that share the traffic with the best path: those that lost only at a
 * later tie-breaker.
 */
#pragma once

#include "bgpd/rde/rib/decide.h"

struct multipath {
	size_t count;
	const struct path *paths[MULTIPATH_MAX]; /* the best path is first */
};

/*
 * Selects up to `max_paths` paths with distinct next hops from an entry that
 * has been decided. It selects none if the best path cannot be used for ECMP.
 */
void multipath_choose(struct multipath *, const struct rib_entry *,
    size_t max_paths);

/*
 * Returns a reference to the attribute set to install in the kernel for an
 * entry. With several ECMP paths, that set has only a next-hop group. Otherwise
 * it is the best path's set.
 */
uint32_t multipath_attrset(const struct rib_entry *, size_t max_paths);
