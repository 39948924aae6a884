/* The tables that we write to, and others' routes that are in the way there. */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

void fib_owner_init(void);

/* The system's number for a table of kernel.h. */
uint32_t fib_owner_rtable(uint32_t table);

/* The claimed place that a route is in, or NULL. */
const struct fib_id *fib_owner_in_rtable(uint32_t rtable);
const struct fib_id *fib_owner_of_route(const struct rtsock_route *);

/* The claimed ones in turn; NULL past the last. */
const struct fib_id *fib_owner_at(size_t);

/* Takes note of another's route in a claimed place. */
void fib_owner_note_foreign(const struct rtsock_route *);
void fib_owner_listing_begin(void);
void fib_owner_listing_end(void);

/* Is another's route in any claimed place? */
bool fib_owner_has_foreign(void);

/* Would a request to delete this route take another's? */
bool fib_owner_would_delete_foreign(const struct rtsock_route *);
