/* The kernel's next-hop objects: making ours, and seeing through others'. */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

void object_init(const struct kernel_ops *);

/* Lists them all now, and reports those of ours that are gone. */
void object_refresh(void);

/* Takes a notification. Says whether others' routes may have changed too. */
bool object_hear(const struct nlmsghdr *);

/* Which are in use is learned anew from each listing of the routes. */
void object_forget_uses(void);
void object_note_use(uint32_t id, bool by_us);

/* Fills in the type and the hops of a route that names only its object. */
void object_expand(struct kernel_route *, struct kernel_hop *hops);
