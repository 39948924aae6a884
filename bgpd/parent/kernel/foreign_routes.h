/*
 * Warns when other programs delete or copy our kernel routes, and counts the
 * deletions. The warnings name the usual culprits and the cure.
 */
#pragma once

#include "bgpd/os/kernel.h"

/* Counts a route of ours that another program has deleted, and warns of it. */
void foreign_routes_on_route_deleted(const struct prefix *);

/* Warns that another program has deleted one of our next-hop objects. */
void foreign_routes_on_object_deleted(uint32_t object);

/* Counts a route of ours that was lost when its next-hop object was deleted. */
void foreign_routes_count_deletion(void);

/*
 * Returns how many of our routes other programs have removed since the start.
 */
uint64_t foreign_routes_deletions(void);

/*
 * Warns if another program's route, in a table that we fill, looks like a copy
 * that FRR's zebra has made of one of ours.
 */
void foreign_routes_check_copy(const struct kernel_route *);
