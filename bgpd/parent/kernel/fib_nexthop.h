/*
 * Where our kernel routes lead, by small id, so that a million routes need
 * only remember the id. Equal targets have one id, and each counts its holders.
 * A next-hop object is deleted from the kernel with the last of them.
 */
#pragma once

#include "bgpd/os/kernel.h"

#define TARGET_BITS 23

void target_init(void);

/* New targets of ours have this protocol. Those that exist keep theirs. */
void target_set_protocol(uint8_t);

/* Its id; or 0 if nobody holds it. */
uint32_t target_find(const struct kernel_nexthop *);

/*
 * Each of these makes the caller a holder. They return 0 when no id is left.
 * The first keeps the protocol, and the others give it ours.
 */
uint32_t target_get(const struct kernel_nexthop *);
uint32_t target_get_ours(struct kernel_nexthop);
uint32_t target_for_hop(const struct kernel_hop *); /* an object, if it can */

void target_hold(uint32_t id);
bool target_ids_are_used_up(void);

/* One that spreads traffic over these, which it holds; 0 if none can be had. */
uint32_t target_for_group(const uint32_t *members, size_t count);
bool target_is_group_of(uint32_t id, const uint32_t *members, size_t count);

/* The lasting one for ROUTE_BLACKHOLE or ROUTE_REJECT. */
uint32_t target_discarding(enum route_type);

/* These four take 0 for no target, and treat it like a lost one. */
void target_release(uint32_t id);
const struct kernel_nexthop *target_at(uint32_t id); /* NULL if lost */
bool target_move(uint32_t id, const struct kernel_hop *);
bool target_was_deleted(uint32_t id); /* by another program */

/* The kernel no longer has it, nor its routes. Says whether it was in use. */
bool target_lose_object(uint32_t object, bool by_program);
