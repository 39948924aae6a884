/*
 * This module records other programs' on-link routes, because on OpenBSD our
 * RTM_ADD could overwrite one.
 */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

/* Records an event on a route that is not ours, if the route is on-link. */
void onlink_note(const struct rtsock_route *);

/* Marks all recorded routes as unseen, before a listing. */
void onlink_listing_begin(void);

/* Forgets the routes that a complete listing did not name. */
void onlink_listing_end(void);

/*
 * Sets the destination of a request to add the route, so that the request
 * overwrites no other route. Returns false if no such address was found.
 */
bool onlink_choose_destination(struct rtsock_route *);
