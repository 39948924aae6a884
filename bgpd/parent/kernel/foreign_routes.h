/* Warnings about what other programs do to our kernel routes. */
#pragma once

#include "bgpd/os/kernel.h"

/* Another program deleted a route of ours, or one of our next-hop objects. */
void foreign_routes_on_route_deleted(const struct prefix *);
void foreign_routes_on_object_deleted(uint32_t object);

/* A route of ours went with such an object. */
void foreign_routes_count_deletion(void);

/* How many routes have gone in either way since the start. */
uint64_t foreign_routes_deletions(void);

/* Warns if another's route, in a table that we fill, looks like zebra's copy.
 */
void foreign_routes_check_copy(const struct kernel_route *);
