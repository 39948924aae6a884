/*
 * This module translates between the routes of os/kernel.h and those of the
 * routing socket. It implements kernel_write().
 */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

void route_init(const struct kernel_ops *);

/*
 * Passes a route to the parent. A listed route of ours is held back until the
 * messages for all its hops have been read.
 */
void route_read(const struct rtsock_route *);

/* Passes on the route that route_read() has held back, if there is one. */
void route_end_of_table(void);
