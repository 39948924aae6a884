/*
 * The routing socket has no next-hop objects: a route with several hops is
 * written once for each. The only objects here are names for such sets of hops,
 * which the kernel never sees. Equal sets have one name, and none is reused.
 */
#pragma once

#include "bgpd/os/kernel.h"

/* Its hops, and how many; none if it has been deleted. */
size_t multipath_group_hops(uint32_t object, const struct kernel_hop **);

/* The name for the hops of a route of ours that has been listed. */
uint32_t multipath_group_listed(const struct kernel_hop *, size_t count);
void multipath_listing_begin(void);
