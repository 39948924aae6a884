/*
 * This module implements the kernel_object functions of os/kernel.h for BSD.
 * The routing socket has no next-hop objects, so an ECMP route is written once
 * for each hop. The only objects here are ids for sets of hops, and the kernel
 * never sees them. Equal sets have the same id, and an id is not reused.
 */
#pragma once

#include "bgpd/os/kernel.h"

/*
 * Points the last argument at the group's hops, which the group owns, and
 * returns their number. Returns 0 if the group has been deleted.
 */
size_t multipath_group_hops(uint32_t object, const struct kernel_hop **);

/*
 * Returns the id of the group for the hops of a listed route of ours, and marks
 * the group as in use.
 */
uint32_t multipath_group_listed(const struct kernel_hop *, size_t count);

/*
 * Clears the marks of multipath_group_listed(), before a listing of all routes.
 */
void multipath_listing_begin(void);
