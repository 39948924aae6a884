/*
 * A FIB next hop is where one of our kernel routes sends its packets: a
 * gateway, a kernel next-hop object, an ECMP group, or a blackhole or reject. A
 * BGP next hop (nexthop.h) gets one when it has been resolved. Variables that
 * hold one are named `fib_nh`.
 *
 * Each has a small id, so that a million routes need only store the id; 0 means
 * none. Equal FIB next hops have the same id, and are reference-counted. The
 * kernel's object is deleted with the last reference. A FIB next hop is "lost"
 * if its object has gone from the kernel while references remain.
 */
#pragma once

#include "bgpd/os/kernel.h"

#define FIB_NEXTHOP_BITS 23

void fib_nexthop_init(void);

/*
 * Sets the kernel protocol number (`fib-protocol`) that marks new FIB next hops
 * as ours. Existing ones keep theirs.
 */
void fib_nexthop_set_protocol(uint8_t);

/* Returns the id of an existing FIB next hop, or 0. It takes no reference. */
uint32_t fib_nexthop_find(const struct kernel_nexthop *);

/*
 * Returns a reference to the FIB next hop with exactly this value, which is
 * created if need be. Returns 0 if no id is left.
 */
uint32_t fib_nexthop_get(const struct kernel_nexthop *);

/* Does what fib_nexthop_get() does, but with our current protocol number. */
uint32_t fib_nexthop_get_ours(struct kernel_nexthop);

/*
 * Returns a reference to a FIB next hop for a gateway, or 0 if no id is left.
 * It is a new kernel object if the kernel can make one.
 */
uint32_t fib_nexthop_for_hop(const struct kernel_hop *);

/* Takes another reference. The id may be 0. */
void fib_nexthop_ref(uint32_t id);
bool fib_nexthop_ids_are_used_up(void);

/*
 * Returns a reference to an ECMP group of these FIB next hops, or 0 if none can
 * be made. The group holds a reference to each member.
 */
uint32_t fib_nexthop_for_group(const uint32_t *members, size_t count);

/* Is this an ECMP group of just these members, in this order, and not lost? */
bool fib_nexthop_is_group_of(uint32_t id, const uint32_t *members,
    size_t count);

/*
 * Returns the FIB next hop for ROUTE_BLACKHOLE or ROUTE_REJECT, which always
 * exists. It takes no reference.
 */
uint32_t fib_nexthop_discarding(enum route_type);

/* Drops a reference. The id may be 0. */
void fib_nexthop_unref(uint32_t id);

/* Returns the value of a FIB next hop, or NULL if the id is 0 or it is lost. */
const struct kernel_nexthop *fib_nexthop_at(uint32_t id);

/*
 * Points the kernel's object at another gateway, which moves all its routes at
 * once. Returns false if there is no such object, or the kernel cannot change
 * it.
 */
bool fib_nexthop_move(uint32_t id, const struct kernel_hop *);

/* Did another program delete this FIB next hop's object? The id may be 0. */
bool fib_nexthop_was_deleted(uint32_t id);

/*
 * Notes that the kernel no longer has an object, nor the routes that used it.
 * Returns whether any FIB next hop used the object.
 */
bool fib_nexthop_lose_object(uint32_t object, bool by_program);
