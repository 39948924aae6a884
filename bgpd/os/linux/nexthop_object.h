/* The kernel's next-hop objects: making ours, and seeing through others'. */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

void nexthop_object_init(const struct kernel_ops *);

/* Lists them all now, and reports those of ours that are gone. */
void nexthop_object_refresh(void);

/* Takes a notification. Says whether others' routes may have changed too. */
bool nexthop_object_on_message(const struct nlmsghdr *);

/* Which are in use is learned anew from each listing of the routes. */
void nexthop_object_forget_uses(void);
void nexthop_object_note_use(uint32_t id, bool by_us);

/* Fills in the type and the hops of a route that names only its object. */
void nexthop_object_expand(struct kernel_route *, struct kernel_hop *hops);
