/* Our routes: what the RDE wants in the kernel, and what is there. */
#pragma once

#include "common/imsg.h"
#include "bgpd/os/kernel.h"

struct fib_route {
	struct prefix prefix;
	uint32_t via; /* as in struct msg_fib */
	bool refused; /* by the kernel */
};

void fib_init(void);

/* Where the routes belong. They leave the old place before they take it. */
void fib_place(uint32_t table, uint32_t metric);
uint32_t fib_metric(void);

/* Says whether that is a change. Until it is first coupled, nothing is. */
bool fib_couple(bool);

/* Removes every route before it returns. */
void fib_close(void);

/* The handler for MSG_FIB. */
bool fib_on_routes(struct imsg *, void *);

bool fib_find(const struct prefix *, struct fib_route *);

/* Steps through one family in no order. *position starts as 0. */
bool fib_step(unsigned int af, uint32_t *position, struct prefix *);

/* Some next hop has another target: looks at every route again. */
void fib_review(void);

/* What the kernel reports, of our routes and of others'. */
void fib_update(const struct kernel_route *, enum route_event);
void fib_refused(const struct prefix *);
void fib_listing_begin(void);
void fib_listing_end(bool complete);
