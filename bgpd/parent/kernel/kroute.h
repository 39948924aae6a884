/*
 * Keeps a copy of the kernel routes that are not ours: connected, static and
 * IGP routes, and those of other BGP daemons. Next-hop resolution and
 * redistribution read it. It covers the main table and the tables of the VPNs.
 * A function that takes only a prefix is about the main table.
 *
 * A returned route is valid until the next event from the kernel.
 */
#pragma once

#include "bgpd/os/kernel.h"

struct kroute_key {
	/* This is 0 for the main table. */
	uint32_t table;

	struct prefix prefix;
};

int kroute_compare(const struct kroute_key *, const struct kroute_key *);

/* `changed` is called for each prefix whose routes may have changed. */
void kroute_init(void (*changed)(const struct kroute_key *));

/*
 * Returns the route that the kernel prefers for exactly this prefix, or NULL.
 */
const struct kernel_route *kroute_first(const struct prefix *);

/* Returns the route that the kernel prefers for a table and prefix, or NULL. */
const struct kernel_route *kroute_first_at(const struct kroute_key *);

/* Returns the next best route to the same prefix, or NULL. */
const struct kernel_route *kroute_next(const struct kernel_route *);

/*
 * Advances to the next prefix that has routes. A walk starts with a zeroed
 * prefix. Returns false after the last.
 */
bool kroute_step(struct prefix *);

/* Advances as kroute_step() does, but through every table. */
bool kroute_step_all_tables(struct kroute_key *);

/* Returns the route's first hop whose interface is usable, or NULL. */
const struct kernel_hop *kroute_usable_hop(const struct kernel_route *);

/* Does the route have a usable hop, or else discard its packets? */
bool kroute_is_up(const struct kernel_route *);

/*
 * Returns where a route comes from. A static route without a gateway counts as
 * connected if its interface has an address with exactly that subnet, whichever
 * program wrote it.
 */
enum route_origin kroute_origin(const struct kernel_route *);

/* Returns a prefix's connected route, preferably one that is up, or NULL. */
const struct kernel_route *kroute_connected(const struct prefix *);

/* Has a first listing been completed? Until then, any route may be missing. */
bool kroute_is_ready(void);

/*
 * Takes the kernel's report about a route. Returns false if the event is
 * ambiguous, and the caller must then ask for a listing.
 */
bool kroute_update(const struct kernel_route *, enum route_event);

/* Discards our copy of the routes of a kernel table that we no longer track. */
void kroute_forget(uint32_t table);

/* Notes that the kernel begins to list its routes. */
void kroute_listing_begin(void);

/* Removes the routes that the listing has not named, if it was complete. */
void kroute_listing_end(bool complete);
