/*
 * This module records which links and addresses the kernel's routes depend on.
 * After a link or an address has changed, it says which routes must be listed
 * again, so that an unrelated change does not cost a listing of a full table.
 */
#pragma once

#include "bgpd/os/kernel.h"

/*
 * Forgets all dependencies, at the start of a listing of all routes. Between
 * such listings they are only added to.
 */
void route_deps_begin(void);

/*
 * Records what a route depends on. `source` is its preferred source address, or
 * has the family AF_UNSPEC.
 */
void route_deps_note_route(const struct kernel_route *, uint8_t protocol,
    struct addr source);

/* Records that some route leads through this link. */
void route_deps_note_link(uint32_t ifindex);

/* Records that a route of ours without a next-hop object uses this link. */
void route_deps_note_plain_route(uint32_t ifindex);

/* Records a change to a link, for the next route_deps_listing_scope(). */
void route_deps_link_changed(uint32_t ifindex);

/* Records a change to an address, for the next route_deps_listing_scope(). */
void route_deps_address_changed(const struct kernel_address *);

/*
 * Returns the scope that the next listing needs, which is at least `wanted`,
 * and forgets the recorded changes.
 */
enum listing_scope route_deps_listing_scope(enum listing_scope wanted);

/*
 * Returns the next protocol number that a LIST_OTHERS listing must request.
 * Pass 0 to get the first. The result is 0 after the last.
 */
uint8_t route_deps_protocol_after(uint8_t);
