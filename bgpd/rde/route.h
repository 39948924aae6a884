/*
 * A route is everything about a path but its prefix: the attributes, the next
 * hop and where it came from. Routes are interned, so the prefixes of an
 * UPDATE share one, and tables, filters and neighbors deal in their ids.
 * Id 0 is no route, and may be held and released like any other.
 */
#pragma once

#include "common/wire/attrs.h"
#include "bgpd/rde/pool.h"

#define ROUTE_EXTERNAL 0x01 /* learned over eBGP */
#define ROUTE_INTERNAL 0x02 /* over iBGP; with neither it is our own */
#define ROUTE_OWN_MED  0x04 /* we set the MED, so it may leave our AS */
#define ROUTE_LABELED  0x08 /* only as stored: its labels follow the parts */

/* Numbers as in struct label; 0 for none. */
struct labels {
	uint16_t pftable, rtlabel;
};

/* Unpacked, to be read or changed. The spans last as long as the id. */
struct route {
	struct attrs attrs; /* localpref always counts, whatever `has` says */
	uint32_t nexthop;   /* its id; 0 for this router */
	uint32_t weight;
	struct labels labels;
	uint16_t source; /* a peer's id */
	uint8_t nexthop_mode;
	uint8_t flags;
};

/* As stored: this, then a length and a value for each part that it has. */
struct packed_route {
	uint32_t nexthop, weight, localpref, med;
	uint16_t source;
	uint16_t hops;
	uint32_t origin : 2, has : 3, nexthop_mode : 3;
	uint32_t flags : 8, partial : 8, parts : 8;
};

extern struct pool route_pool;

/* Returns a new reference, or 0 if no message could ever carry the route. */
uint32_t route_intern(const struct route *);
void route_unpack(uint32_t id, struct route *);
void route_destroy(uint32_t id);

/*
 * Drops the extended communities that stop at the edge of an AS (RFC 4360
 * section 6), on the way in as well as out: one of them says whether the route
 * is valid (RFC 8097). What is left lasts until the next call.
 */
void route_cross_border(struct route *);

static inline const struct packed_route *
route_at(uint32_t id)
{
	return (const struct packed_route *)pool_at(&route_pool, id)->data;
}

static inline struct labels
route_labels(uint32_t id)
{
	struct labels labels = { 0 };

	if (id != 0 && (route_at(id)->flags & ROUTE_LABELED)) {
		struct span all = pooled_span(pool_at(&route_pool, id));

		memcpy(&labels, all.data + all.len - sizeof(labels),
		    sizeof(labels));
	}
	return labels;
}

static inline uint32_t
route_hold(uint32_t id)
{
	if (id != 0)
		pool_at(&route_pool, id)->refs++;
	return id;
}

static inline void
route_release(uint32_t id)
{
	if (id != 0 && --pool_at(&route_pool, id)->refs == 0)
		route_destroy(id);
}

/* Makes *slot hold `id` in place of what it held. */
static inline void
route_assign(uint32_t *slot, uint32_t id)
{
	uint32_t old = *slot;

	*slot = route_hold(id);
	route_release(old);
}
