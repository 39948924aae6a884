/* The tables that we write to, and others' routes that are in the way there. */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

void place_init(void);

/* The system's number for a table of kernel.h. */
uint32_t place_rtable(uint32_t table);

/* The claimed place that a route is in, or NULL. */
const struct fib_id *place_in(uint32_t rtable);
const struct fib_id *place_of(const struct rtsock_route *);

/* The claimed ones in turn; NULL past the last. */
const struct fib_id *place_at(size_t);

/* Takes note of another's route in a claimed place. */
void place_note_other(const struct rtsock_route *);
void place_listing_begin(void);
void place_listing_end(void);

/* Is another's route in any claimed place? */
bool place_has_others(void);

/* Would a request to delete this route take another's? */
bool place_has_twin(const struct rtsock_route *);
