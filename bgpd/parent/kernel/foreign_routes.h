/* Warnings about what other programs do to our kernel routes. */
#pragma once

#include "bgpd/os/kernel.h"

/* Another program deleted a route of ours, or one of our next-hop objects. */
void foreign_deleted_route(const struct prefix *);
void foreign_deleted_object(uint32_t object);

/* A route of ours went with such an object. */
void foreign_count_deletion(void);

/* How many routes have gone in either way since the start. */
uint64_t foreign_deletions(void);

/* Warns if another's route, in a table that we fill, looks like zebra's copy.
 */
void foreign_check_copy(const struct kernel_route *);
