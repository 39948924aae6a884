/* Our routes of one family in one kernel table. */
#pragma once

#include "common/hash_index.h"
#include "common/batch_order.h"
#include "common/slab.h"
#include "bgpd/os/kernel.h"

/* A second route for a prefix, to be deleted when the listing is over. */
struct stray {
	struct prefix prefix;
	struct kernel_nexthop target;
};

struct routeset {
	uint8_t af;
	const struct fib_id *place;
	struct slab routes;
	struct hash_index index;
	struct bitmap pending;
	struct batch_order plan; /* of the pending ones */
	struct bitmap missing;	 /* the kernel may not have them after all */
	struct bitmap refused;	 /* the last attempt to add them failed */
	struct bitmap attached;	 /* they are for an attached subnet */
	VEC(struct stray) strays;
};

void routeset_init(struct routeset *, unsigned int af, const struct fib_id *);

/* Gives back the memory of one that is empty. It can be used again. */
void routeset_shrink(struct routeset *);

/* Starts fetching what routeset_put() will need for the prefix. */
void routeset_expect(const struct routeset *, const struct prefix *);

/* What the RDE wants for a prefix, as in struct msg_fib. */
void routeset_put(struct routeset *, const struct prefix *, uint32_t via,
    uint32_t label);
uint32_t routeset_get(struct routeset *, const struct prefix *, bool *refused);

/* As if each were put with VIA_NOTHING, but its next hop is not told. */
void routeset_forget(struct routeset *);

/* The target that the kernel is known to have for a prefix, or 0. */
uint32_t routeset_written(struct routeset *, const struct prefix *);

/* Steps through the prefixes in no order. *position starts as 0. */
bool routeset_step(const struct routeset *, uint32_t *position,
    struct prefix *);

/* Makes pending every route; one; or those for attached subnets. */
void routeset_review(struct routeset *);
void routeset_review_prefix(struct routeset *, const struct prefix *);
void routeset_review_attached(struct routeset *);

/* Is it multicast, loopback or link-local space, which no table is given? */
bool routeset_excludes(const struct prefix *);

/* Is the prefix left to a connected route, or to one that has our place? */
bool routeset_yields(const struct routeset *, const struct prefix *);

/* Puts a pending route in the kernel, or takes it out. False if none is. */
bool routeset_settle(struct routeset *, bool install);

/* What the kernel reports of the place. */
void routeset_update(struct routeset *, const struct kernel_route *,
    enum route_event);
void routeset_refused(struct routeset *, const struct prefix *);
void routeset_listing_begin(struct routeset *);
void routeset_listing_end(struct routeset *);
