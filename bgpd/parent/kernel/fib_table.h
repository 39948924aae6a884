/* Our routes of one family in one kernel table. */
#pragma once

#include "common/hash_index.h"
#include "common/batch_order.h"
#include "common/slab.h"
#include "bgpd/os/kernel.h"

/* A second route for a prefix, to be deleted when the listing is over. */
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
	struct batch_order order; /* of the pending ones */
	struct bitmap missing;	  /* the kernel may not have them after all */
	struct bitmap refused;	  /* the last attempt to add them failed */
	struct bitmap attached;	  /* they are for an attached subnet */
	VEC(struct duplicate_route) duplicates;
};

void fib_table_init(struct fib_table *, unsigned int af, const struct fib_id *);

/* Gives back the memory of one that is empty. It can be used again. */
void fib_table_shrink(struct fib_table *);

/* Starts fetching what fib_table_put() will need for the prefix. */
void fib_table_prefetch(const struct fib_table *, const struct prefix *);

/* What the RDE wants for a prefix, as in struct msg_fib. */
void fib_table_put(struct fib_table *, const struct prefix *, uint32_t via,
    uint32_t label);
uint32_t fib_table_get(struct fib_table *, const struct prefix *,
    bool *refused);

/* As if each were put with VIA_NOTHING, but its next hop is not told. */
void fib_table_forget(struct fib_table *);

/* The target that the kernel is known to have for a prefix, or 0. */
uint32_t fib_table_written(struct fib_table *, const struct prefix *);

/* Steps through the prefixes in no order. *position starts as 0. */
bool fib_table_step(const struct fib_table *, uint32_t *position,
    struct prefix *);

/* Makes pending every route; one; or those for attached subnets. */
void fib_table_review(struct fib_table *);
void fib_table_review_prefix(struct fib_table *, const struct prefix *);
void fib_table_review_attached(struct fib_table *);

/* Is it multicast, loopback or link-local space, which no table is given? */
bool fib_table_excludes(const struct prefix *);

/* Is the prefix left to a connected route, or to one that has our place? */
bool fib_table_yields(const struct fib_table *, const struct prefix *);

/* Puts a pending route in the kernel, or takes it out. False if none is. */
bool fib_table_sync_next(struct fib_table *, bool install);

/* What the kernel reports of the place. */
void fib_table_update(struct fib_table *, const struct kernel_route *,
    enum route_event);
void fib_table_refused(struct fib_table *, const struct prefix *);
void fib_table_listing_begin(struct fib_table *);
void fib_table_listing_end(struct fib_table *);
