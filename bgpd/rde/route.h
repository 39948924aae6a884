/*
 * A route is everything about a path but its prefix: the attributes, the next
 * hop and where it came from. Routes are interned, so the prefixes of an
 * UPDATE share one, and tables, filters and neighbors deal in their ids.
 * Id 0 is no route, and may be held and released like any other.
 */
#pragma once

#include "common/wire/attrs.h"
#include "bgpd/rde/pool.h"
#include "common/wire/family.h"

#define ROUTE_EXTERNAL	0x01 /* learned over eBGP */
#define ROUTE_INTERNAL	0x02 /* over iBGP; with neither it is our own */
#define ROUTE_OWN_MED	0x04 /* we set the MED, so it may leave our AS */
#define ROUTE_EXTRAS	0x08 /* these two only as stored: it ends with those */
#define ROUTE_PAYLOAD	0x10
#define ROUTE_AVS_SHIFT 5 /* the next two bits are an enum avs */

/* What few routes have. */
struct extras {
	uint16_t pftable, rtlabel; /* as in struct label; 0 for none */
	uint16_t
	    lane; /* tells apart the paths that one peer has for a prefix */
};

/* Unpacked, to be read or changed. The spans last as long as the id. */
struct route {
	struct attrs attrs; /* localpref always counts, whatever `has` says */
	uint32_t nexthop;   /* its id; 0 for this router */
	uint32_t weight;
	struct span payload; /* of its NLRI, if the family has any */
	struct extras extras;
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

/* The same, and then lets go of the route that it was made from. */
uint32_t route_replace(uint32_t old, const struct route *);
void route_unpack(uint32_t id, struct route *);
void route_destroy(uint32_t id);

/* Makes a key ready for nlri_put(), with the payload of a route or of none. */
const uint8_t *route_nlri(uint32_t id, const struct family *,
    const uint8_t *key, uint8_t room[KEY_MAX]);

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

static inline struct extras
route_extras(uint32_t id)
{
	struct extras extras = { 0 };

	if (id != 0 && (route_at(id)->flags & ROUTE_EXTRAS)) {
		struct span all = pooled_span(pool_at(&route_pool, id));

		memcpy(&extras, all.data + all.len - sizeof(extras),
		    sizeof(extras));
	}
	return extras;
}

static inline unsigned int
route_avs(const struct route *r)
{
	return r->flags >> ROUTE_AVS_SHIFT & 3;
}

/* Among those of a prefix, no other path's routes have it. It is never 0. */
static inline uint32_t
route_path_number(uint32_t id)
{
	return (uint32_t)route_extras(id).lane << 16 | route_at(id)->source;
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
