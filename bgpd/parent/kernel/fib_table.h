/*
 * Holds our routes of one address family in one kernel table, and writes each
 * to the kernel when fib_sync.h asks. A route is "pending" while the kernel's
 * copy may differ from what the RDE wants.
 */
#pragma once

#include "common/batch_order.h"
#include "common/hash_index.h"
#include "common/slab.h"
#include "bgpd/os/kernel.h"

/*
 * The kernel has a further route of ours to a prefix, beside the one that we
 * know of. It is deleted when the listing is over.
 */
struct duplicate_route {
	struct prefix prefix;
	struct kernel_nexthop fib_nh;
};

struct fib_table {
	uint8_t af;
	const struct fib_id *fib_id;
	struct slab routes;
	struct hash_index index;
	struct bitmap pending;

	/* The pending routes are written in this order. */
	struct batch_order order;

	/* These routes were written, but the kernel may not have them. */
	struct bitmap missing;

	/* The last attempt to add these routes failed. */
	struct bitmap refused;

	/* These routes are for a subnet that is attached to this machine. */
	struct bitmap attached;

	VEC(struct duplicate_route) duplicates;
};

/* Initializes an empty table, which keeps the pointer to the fib_id. */
void fib_table_init(struct fib_table *, unsigned int af, const struct fib_id *);

/* Frees the memory of an empty table. The table can still be used. */
void fib_table_shrink(struct fib_table *);

/* Prefetches the memory that fib_table_put() will need for the prefix. */
void fib_table_prefetch(const struct fib_table *, const struct prefix *);

/*
 * Records what the RDE wants for a prefix, and makes the route pending. `via`
 * and `label` are those of struct msg_fib.
 */
void fib_table_put(struct fib_table *, const struct prefix *, uint32_t via,
    uint32_t label);

/*
 * Returns the `via` that the RDE wants for a prefix, or VIA_NOTHING. *refused
 * is set if the kernel lacks the route and no new attempt is pending.
 */
uint32_t fib_table_get(struct fib_table *, const struct prefix *,
    bool *refused);

/*
 * Marks every route as withdrawn, without decrementing the `routes` count of
 * its BGP next hop.
 */
void fib_table_forget(struct fib_table *);

/*
 * Returns the FIB next hop that the kernel is known to have for a prefix, or 0.
 */
uint32_t fib_table_written(struct fib_table *, const struct prefix *);

/*
 * Gives the next prefix, in no particular order. *position starts as 0. Returns
 * false after the last.
 */
bool fib_table_step(const struct fib_table *, uint32_t *position,
    struct prefix *);

/*
 * Marks every route as pending: to be compared with the kernel's, and written
 * if they differ.
 */
void fib_table_review(struct fib_table *);

/* Does what fib_table_review() does, for the route to one prefix, if any. */
void fib_table_review_prefix(struct fib_table *, const struct prefix *);

/*
 * Does what fib_table_review() does, for the routes to directly connected
 * subnets.
 */
void fib_table_review_attached(struct fib_table *);

/*
 * Is the prefix multicast, loopback or link-local space, and never installed?
 */
bool fib_table_excludes(const struct prefix *);

/*
 * Must our route stay out of the kernel, because the subnet is attached or
 * because another program's route has the same prefix and metric?
 */
bool fib_table_yields(const struct fib_table *, const struct prefix *);

/*
 * Installs, changes or removes one pending route. Without `install`, the route
 * is only removed. Returns false if no route is pending.
 */
bool fib_table_sync_next(struct fib_table *, bool install);

/* Takes the kernel's report about a route with this table's fib_id. */
void fib_table_update(struct fib_table *, const struct kernel_route *,
    enum route_event);

/*
 * Notes that a route could not be added to the kernel. It is tried again when
 * it is next marked as pending.
 */
void fib_table_refused(struct fib_table *, const struct prefix *);

/*
 * Notes that a listing of all kernel routes begins. Each route counts as
 * missing from the kernel until the listing shows it.
 */
void fib_table_listing_begin(struct fib_table *);

/*
 * Deletes from the kernel the surplus routes of ours that the listing has found
 * (struct duplicate_route).
 */
void fib_table_listing_end(struct fib_table *);
