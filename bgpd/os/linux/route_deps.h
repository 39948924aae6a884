/* What the kernel's routes depend on, and so what a change calls into doubt. */
#pragma once

#include "bgpd/os/kernel.h"

/* It is taken anew with each listing of all routes, and only grows between. */
void route_deps_begin(void);
void route_deps_note_route(const struct kernel_route *, uint8_t protocol,
    struct addr source);
void route_deps_note_link(uint32_t ifindex); /* that some route leads through */
void route_deps_note_plain_route(uint32_t
	ifindex); /* one of ours, without an object */

void route_deps_link_changed(uint32_t ifindex);
void route_deps_address_changed(const struct kernel_address *);

/* What must be listed, given what is wanted and what has changed since. */
enum listing_scope route_deps_listing_scope(enum listing_scope wanted);

/* The next protocol that LIST_OTHERS must ask for. Starts and ends with 0. */
uint8_t route_deps_protocol_after(uint8_t);
