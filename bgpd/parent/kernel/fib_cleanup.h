/*
 * Removes the routes and next-hop objects that an earlier run left in the
 * kernel under a table or metric that the configuration no longer has. The
 * ownership file (ownership.h) says where they are.
 */
#pragma once

#include "common/base.h"

/* Sets the function that is called whenever there is nothing to clean up. */
void fib_cleanup_init(void (*on_cleaned_up)(void));

/*
 * Takes the next step of the cleanup. It is called whenever all new routes are
 * in the kernel, so traffic always has a route. Returns true if nothing is left
 * to remove.
 */
bool fib_cleanup_step(void);

/* Has a cleanup begun that is still waiting for listings? */
bool fib_cleanup_is_running(void);
