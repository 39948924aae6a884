/* Other programs' on-link routes, which an RTM_ADD can overwrite on OpenBSD. */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

/* Takes note of an event on a route that is not ours, if it is on-link. */
void onlink_note(const struct rtsock_route *);

/* A complete listing forgets the routes that it did not name. */
void onlink_listing_begin(void);
void onlink_listing_end(void);

/*
 * Sets the destination of a request to add the route, so that the request
 * overwrites no other route. Returns false if no such address was found.
 */
bool onlink_choose_destination(struct rtsock_route *);
