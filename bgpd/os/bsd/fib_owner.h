/*
 * This module records the FIBs that we have claimed, and the foreign routes in
 * them. A foreign route is another program's, and we must neither merge with it
 * nor delete it. The module implements kernel_claim() of os/kernel.h.
 */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

void fib_owner_init(void);

/* Returns the system's number for a table that os/kernel.h numbers. */
uint32_t fib_owner_rtable(uint32_t table);

/* Returns the first claimed FIB in the system's table `rtable`, or NULL. */
const struct fib_id *fib_owner_in_rtable(uint32_t rtable);

/* Returns the claimed FIB that the route is in, or NULL. */
const struct fib_id *fib_owner_of_route(const struct rtsock_route *);

/* Returns the claimed FIB with this index, or NULL past the last one. */
const struct fib_id *fib_owner_at(size_t);

/* Records an event on a foreign route that is in a claimed FIB. */
void fib_owner_note_foreign(const struct rtsock_route *);

/* Marks all foreign routes as unseen, before a listing. */
void fib_owner_listing_begin(void);

/* Forgets the foreign routes that a complete listing did not name. */
void fib_owner_listing_end(void);

/* Returns true if any claimed FIB has a foreign route. */
bool fib_owner_has_foreign(void);

/*
 * Returns true if a request to delete this route could delete a foreign route,
 * because that has the same prefix, priority and gateway.
 */
bool fib_owner_would_delete_foreign(const struct rtsock_route *);
