/*
 * This module keeps a copy of Linux's next-hop objects. It creates ours,
 * through the kernel_object functions of os/kernel.h, and finds the gateways
 * behind those of other programs. When many routes share an object, one request
 * moves them all to a new gateway.
 */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

void nexthop_object_init(const struct kernel_ops *);

/*
 * Lists all objects now. It reports those that are gone, and restores those of
 * ours that another program has changed.
 */
void nexthop_object_refresh(void);

/*
 * Handles an RTM_NEWNEXTHOP or RTM_DELNEXTHOP notification. Returns true if
 * other programs' routes use the object, and so may have changed too.
 */
bool nexthop_object_on_message(const struct nlmsghdr *);

/*
 * Marks all objects as unused, before a listing of all routes shows which are
 * in use.
 */
void nexthop_object_forget_uses(void);

/*
 * Records that a route uses the object, and its members if it is a group.
 * `by_us` says whether the route is ours.
 */
void nexthop_object_note_use(uint32_t id, bool by_us);

/*
 * Fills in the type and the hops of a route that names only its object. `hops`
 * has room for KERNEL_HOPS_MAX.
 */
void nexthop_object_expand(struct kernel_route *, struct kernel_hop *hops);
