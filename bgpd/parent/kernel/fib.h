/*
 * The Forwarding Information Base. There is one `struct fib` for each kernel
 * table that we fill, from the Loc-RIB, another RIB or a VPN. It holds the
 * routes that the RDE wants in that table, and fib_sync.h writes them to the
 * kernel.
 */
#pragma once

#include "common/control/kernel.h"
#include "common/imsg.h"
#include "bgpd/config/model/config.h"
#include "bgpd/os/kernel.h"

struct fib;

/* Describes one of our routes, and whether the kernel has it. */
struct fib_route {
	struct prefix prefix;

	/* This is a next hop's id or a VIA_ value, as in struct msg_fib. */
	uint32_t via;

	/* The kernel has refused the route. */
	bool refused;

	/*
	 * The route is not installed, because a connected route has the prefix
	 * or because `taken` is set.
	 */
	bool yields;

	/*
	 * Another program has a route with the same prefix and metric, on a
	 * system that cannot hold both.
	 */
	bool taken;

	/* The prefix is multicast, loopback or link-local space. */
	bool excluded;

	/*
	 * The id of the FIB next hop that the route has in the kernel, or 0 if
	 * the route is not installed.
	 */
	uint32_t written;
};

/* These counts are sums over all the tables that we fill. */
struct fib_counts {
	/* This many routes wait to be written. */
	uint64_t pending;

	/* The kernel refuses this many routes now. */
	uint64_t refused;

	/* The kernel has refused a route this often since the start. */
	uint64_t refusals;

	/* Other programs have deleted this many routes since the start. */
	uint64_t foreign_deletions;
};

/*
 * Creates the Loc-RIB's fib. `on_cleaned_up` is called whenever all routes are
 * written and none of ours is left under a former table or metric.
 */
void fib_init(void (*on_cleaned_up)(void));

struct fib_counts fib_counts(void);

/*
 * Sets a function that is called after work that may have changed fib_counts().
 */
void fib_on_change(void (*)(void));

/*
 * Creates, moves and removes fibs to match a configuration. If the table or
 * metric of a fib changes, its routes are removed before they are installed
 * anew.
 */
void fib_configure(const struct config *);

/* Returns the metric of our kernel routes, which is the `fib-priority`. */
uint32_t fib_metric(void);

/*
 * Writes every route again after a change of `fib-protocol`. Each new route is
 * added before the old one is removed.
 */
void fib_change_protocol(void);

/*
 * Returns the fib that fills a kernel table, or NULL. Table 0 stands for the
 * Loc-RIB's fib. A reload may free the result.
 */
struct fib *fib_by_rtable(uint32_t rtable);

/*
 * Returns the next configured fib, or NULL after the last. Given NULL, it
 * returns the Loc-RIB's.
 */
struct fib *fib_next(struct fib *);

/* Returns a fib's table, RIB and coupling, as `show tables` lists them. */
struct ctl_table fib_describe(const struct fib *);

/*
 * Starts or stops installing a fib's routes. Decoupling removes those that are
 * installed. A table that was never coupled is never touched.
 */
void fib_couple(struct fib *, bool);

/* Is the fib decoupled because the configuration says `fib-update no`? */
bool fib_is_disabled(const struct fib *);

/*
 * Marks every route as withdrawn after the RDE has died. The next hops' counts
 * of routes are not updated, so nexthop_forget_all() must follow.
 */
void fib_forget(void);

/* Handles MSG_FIB and MSG_VPN_FIB, which carry the RDE's best routes. */
bool fib_on_routes(struct imsg *, void *);

/* Describes our route to a prefix. Returns false if the RDE wants none. */
bool fib_find(struct fib *, const struct prefix *, struct fib_route *);

/*
 * Gives the next prefix of one address family, in no particular order.
 * *position starts as 0. Returns false after the last.
 */
bool fib_step(struct fib *, unsigned int af, uint32_t *position,
    struct prefix *);

/*
 * Marks every route to be compared with the kernel's again. That is needed when
 * some BGP next hop has got another FIB next hop.
 */
void fib_review(void);

/*
 * Marks our routes to a prefix to be compared with the kernel's again, after
 * other routes to that prefix have changed.
 */
void fib_review_prefix(const struct prefix *);

/*
 * Marks our routes to directly connected subnets to be compared with the
 * kernel's again, after a link has changed.
 */
void fib_review_attached(void);

/* Takes the kernel's report that it could not add one of our routes. */
void fib_refused(const struct fib_id *, const struct prefix *);
