/*
 * This module decodes the netlink messages about routes, and writes our routes
 * to the kernel. It implements kernel_claim() and kernel_write() of
 * os/kernel.h.
 */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

void route_init(const struct kernel_ops *);

/*
 * Decodes a route message and passes the route to the parent, if it is an IPv4
 * or IPv6 route of the main table or of a table with a claimed FIB.
 */
void route_read(const struct nlmsghdr *, enum route_event);
