/*
 * BGP next hops that one route resolves to one gateway share a kernel next-hop
 * object. When that route changes, one request then moves them all. This
 * matters because Linux by default walks the whole routing table for each
 * object that is replaced.
 *
 * Next hops behind different routes do not share, even if the gateway is the
 * same, so that each route can move without a rewrite of any BGP route.
 */
#pragma once

#include "bgpd/parent/kernel/nexthop.h"

/*
 * Gives a FIB next hop to a next hop that forwards and has none. It is shared
 * if possible. `fib_nh` stays 0 if no id is left.
 */
void nexthop_share_join(struct nexthop *);

/* Hands the FIB next hop of `from` to `to`, which has none. */
void nexthop_share_hand_over(struct nexthop *from, struct nexthop *to);

/* Drops a next hop's FIB next hop, if it has one, whether shared or not. */
void nexthop_share_leave(struct nexthop *);

/* Calls `visit` for each next hop of a share. It must not change the share. */
void nexthop_share_visit(const struct nexthop_share *,
    void (*visit)(struct nexthop *));

/*
 * Makes a share's object follow its next hops, after they have been resolved
 * again. Those that it cannot follow lose their FIB next hop, and the share is
 * freed if none remains. Returns true if any did, so that routes must be
 * written again.
 */
bool nexthop_share_follow(struct nexthop_share *);

/* Notes that no route waits to be written to the kernel. */
void nexthop_share_on_routes_written(void);
