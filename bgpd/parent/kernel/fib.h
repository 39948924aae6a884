/* The kernel tables that we fill, each from a RIB or a VPN. */
#pragma once

#include "common/control/kernel.h"
#include "common/imsg.h"
#include "bgpd/config/model/config.h"
#include "bgpd/os/kernel.h"

struct fib;

struct fib_route {
	struct prefix prefix;
	uint32_t via;	  /* as in struct msg_fib */
	bool refused;	  /* by the kernel */
	bool yields;	  /* to a connected route, or to one in its place */
	bool taken;	  /* it is the latter */
	bool excluded;	  /* as multicast, loopback or link-local space */
	uint32_t written; /* the target that the kernel has, or 0 */
};

/* Sums over all the tables that we fill. */
struct fib_counts {
	uint64_t pending;	    /* routes that wait to be written */
	uint64_t refused;	    /* routes that the kernel refuses now */
	uint64_t refusals;	    /* by the kernel, since the start */
	uint64_t foreign_deletions; /* by other programs, since the start */
};

/*
 * The callback runs whenever all routes are written, and no former place has
 * any of ours.
 */
void fib_init(void (*on_cleaned_up)(void));

struct fib_counts fib_counts(void);

/* The callback runs once after each slice that may have changed the counts. */
void fib_on_change(void (*)(void));

/* Routes leave their old place before they take the new one. */
void fib_configure(const struct config *);
uint32_t fib_metric(void);

/* Writes every route again with the current protocol, ahead of the old one. */
void fib_change_protocol(void);

/* By rtable, or 0 for the Loc-RIB's; NULL if none. A reload may free it. */
struct fib *fib_table(uint32_t rtable);

/* Steps through them, from NULL to NULL. The Loc-RIB's is the first. */
struct fib *fib_next(struct fib *);
struct ctl_table fib_describe(const struct fib *);

/* A table that was never coupled is never touched. */
void fib_couple(struct fib *, bool);

/* Is it decoupled because the configuration says `fib-update no`? */
bool fib_is_disabled(const struct fib *);

/* No route is wanted any longer. Their next hops are not told. */
void fib_forget(void);

/* The handler for MSG_FIB and MSG_VPN_FIB. */
bool fib_on_routes(struct imsg *, void *);

bool fib_find(struct fib *, const struct prefix *, struct fib_route *);

/* Steps through one family in no order. *position starts as 0. */
bool fib_step(struct fib *, unsigned int af, uint32_t *position,
    struct prefix *);

/* Some next hop has another target: looks at every route again. */
void fib_review(void);

/* Others' routes for a prefix have changed; a link has gone up or down. */
void fib_review_prefix(const struct prefix *);
void fib_review_attached(void);

/* What the kernel reports, of our routes and of others'. */
void fib_refused(const struct fib_id *, const struct prefix *);
