/*
 * The routes that are not ours, in the kernel's main table and in those of the
 * VPNs. What takes only a prefix is about the main table.
 */
#pragma once

#include "bgpd/os/kernel.h"

struct kroute_key {
	uint32_t table; /* 0 for the main */
	struct prefix prefix;
};

int kroute_compare(const struct kroute_key *, const struct kroute_key *);

/* `changed` hears of each prefix whose routes are no longer what they were. */
void kroute_init(void (*changed)(const struct kroute_key *));

/* A prefix's routes in the kernel's order of preference; NULL at the end. */
const struct kernel_route *mirror_first(const struct prefix *);
const struct kernel_route *kroute_first_at(const struct kroute_key *);
const struct kernel_route *kroute_next(const struct kernel_route *);

/* Steps to the next prefix that has routes. A zeroed one precedes them all. */
bool kroute_step(struct prefix *);
bool kroute_step_all_tables(struct kroute_key *);

/* The first hop whose link is usable, or NULL. */
const struct kernel_hop *kroute_usable_hop(const struct kernel_route *);

/* Can the route do its job, be that forwarding or discarding? */
bool kroute_is_up(const struct kernel_route *);

/*
 * A route that leads straight to a link with an address in that very subnet is
 * connected, whichever program wrote it.
 */
enum route_origin kroute_origin(const struct kernel_route *);

/* The prefix's connected route, one that is up if any is; or NULL. */
const struct kernel_route *kroute_connected(const struct prefix *);

/* Has the kernel been listed once? Until then, the mirror proves nothing. */
bool kroute_is_ready(void);

/* False if the event leaves room for doubt, which only a listing removes. */
bool kroute_update(const struct kernel_route *, enum route_event);
void kroute_forget(uint32_t table); /* it is no longer followed */
void kroute_listing_begin(void);
void kroute_listing_end(bool complete);
