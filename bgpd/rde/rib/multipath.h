/* Step 9 of the decision: the paths that share the traffic with the best. */
#pragma once

#include "bgpd/rde/rib/decide.h"

struct multipath {
	size_t count;
	const struct path *paths[MULTIPATH_MAX]; /* the best first */
};

/* Of a decided entry. Each has a next hop of its own. */
void multipath_choose(struct multipath *, const struct rib_entry *,
    size_t max_paths);

/* A reference to a route that stands for them all in the kernel. */
uint32_t multipath_route(const struct rib_entry *, size_t max_paths);
