/*
 * Where our kernel routes lead, by small id, so that a million routes need
 * only remember the id. Equal targets have one id, and each counts its holders.
 * A next-hop object is deleted from the kernel with the last of them.
 */
#pragma once

#include "bgpd/os/kernel.h"

#define FIB_NEXTHOP_BITS 23

void fib_nexthop_init(void);

/* New targets of ours have this protocol. Those that exist keep theirs. */
void fib_nexthop_set_protocol(uint8_t);

/* Its id; or 0 if nobody holds it. */
uint32_t fib_nexthop_find(const struct kernel_nexthop *);

/*
 * Each of these makes the caller a holder. They return 0 when no id is left.
 * The first keeps the protocol, and the others give it ours.
 */
uint32_t fib_nexthop_get(const struct kernel_nexthop *);
uint32_t fib_nexthop_get_ours(struct kernel_nexthop);
uint32_t fib_nexthop_for_hop(const struct kernel_hop
	*); /* an object, if it can */

void fib_nexthop_ref(uint32_t id);
bool fib_nexthop_ids_are_used_up(void);

/* One that spreads traffic over these, which it holds; 0 if none can be had. */
uint32_t fib_nexthop_for_group(const uint32_t *members, size_t count);
bool fib_nexthop_is_group_of(uint32_t id, const uint32_t *members,
    size_t count);

/* The lasting one for ROUTE_BLACKHOLE or ROUTE_REJECT. */
uint32_t fib_nexthop_discarding(enum route_type);

/* These four take 0 for no target, and treat it like a lost one. */
void fib_nexthop_unref(uint32_t id);
const struct kernel_nexthop *fib_nexthop_at(uint32_t id); /* NULL if lost */
bool fib_nexthop_move(uint32_t id, const struct kernel_hop *);
bool fib_nexthop_was_deleted(uint32_t id); /* by another program */

/* The kernel no longer has it, nor its routes. Says whether it was in use. */
bool fib_nexthop_lose_object(uint32_t object, bool by_program);
