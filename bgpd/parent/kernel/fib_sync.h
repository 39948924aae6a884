/*
 * Keeps the kernel's tables equal to the fibs. One task writes the pending
 * routes of all fibs in slices. The kernel's reports come back here, so that a
 * route that is lost or altered is written again.
 *
 * A listing is a dump of the kernel's routes. Nothing is written during one.
 */
#pragma once

#include "bgpd/os/kernel.h"

/* Wakes the task that writes the pending routes. */
void fib_sync_wake(void);

/* Stops or resumes writing. Meanwhile, tables are still claimed and listed. */
void fib_sync_hold(bool);

/* Removes all our routes from the kernel before it returns. */
void fib_sync_close(void);

/*
 * Asks for a listing of all kernel routes, and puts off the removal of an
 * earlier run's routes (fib_cleanup.h) until it is done.
 */
void fib_sync_list_again(void);

/* Is a listing that includes our own routes in progress? */
bool fib_sync_is_listing_all(void);

/* Takes the kernel's report about a route, ours or another program's. */
void fib_sync_on_route(const struct kernel_route *, enum route_event);

/* Takes the kernel's report that a listing begins. */
void fib_sync_listing_begin(enum listing_scope);

/* Takes the kernel's report that a listing has ended, and resumes writing. */
void fib_sync_listing_end(bool complete);
