/*
 * A route is everything about a path but its prefix: the attributes, the next
 * hop and where it came from. Routes are interned, so the prefixes of an
 * UPDATE share one, and tables, filters and neighbors deal in their ids.
 * Id 0 is no route, and may be held and released like any other.
 */
#pragma once

#include "common/wire/attrs.h"
#include "common/wire/family.h"
#include "bgpd/rde/attr/intern.h"

#define ATTRSET_EXTERNAL  0x01 /* learned over eBGP */
#define ATTRSET_INTERNAL  0x02 /* over iBGP; with neither it is our own */
#define ATTRSET_OWN_MED	  0x04 /* we set the MED, so it may leave our AS */
#define ATTRSET_EXTRAS	  0x08 /* these two only as stored: it ends with those */
#define ATTRSET_PAYLOAD	  0x10
#define ATTRSET_AVS_SHIFT 5 /* the next two bits are an enum avs */

/* The outbound rules have settled which non-transitive communities it keeps. */
#define ROUTE_STRIPPED 0x80

NO_PADDING_BEGIN
/* What few routes have. */
struct attrset_extras {
	uint16_t pftable, rtlabel; /* as in struct named_tag; 0 for none */
	uint16_t local_path_index; /* tells apart the paths that one peer has
				      for a prefix */
	uint16_t unused;

	/* Only on the way out: the `other_link` of the next hop, or 0. */
	uint32_t nexthop_link;
};
NO_PADDING_END

/* The kinds of non-transitive extended community, as bits. */
enum non_transitive {
	NON_TRANSITIVE_OVS = 0x1,
	NON_TRANSITIVE_COST = 0x2,
	NON_TRANSITIVE_OTHERS = 0x4,
	NON_TRANSITIVE_ALL = 0x7
};

/* Unpacked, to be read or changed. The spans last as long as the id. */
struct attrset {
	struct attrs attrs; /* localpref always counts, whatever `has` says */
	uint32_t nexthop;   /* its id; 0 for this router */
	uint32_t weight;
	struct span payload; /* of its NLRI, if the family has any */
	struct attrset_extras extras;
	uint16_t source; /* a peer's id */
	uint8_t nexthop_mode;
	uint8_t flags;
};

/* A stored attribute set has a bit for each of this many enum attr_part. */
#define ATTRSET_PARTS_MAX 15

_Static_assert(PART_COUNT <= ATTRSET_PARTS_MAX,
    "struct packed_attrset has a bit for each part");
_Static_assert(PART_COUNT <= NBBY * sizeof((struct attrs){ 0 }.partial),
    "struct attrs has a Partial bit for each part");

NO_PADDING_BEGIN
/*
 * A stored attribute set begins with this. A length and a value follow for each
 * bit of `parts`. Then come 16 Partial bits if `has_partial` is set, and the
 * payload and the extras if `flags` says so.
 */
struct packed_attrset {
	uint32_t nexthop, weight, localpref, med;
	uint16_t source;
	uint16_t hops;
	uint32_t origin : 2, has : 3, nexthop_mode : 3;
	uint32_t flags : 8, parts : ATTRSET_PARTS_MAX, has_partial : 1;
};
NO_PADDING_END

extern struct intern_pool attrset_pool;

/* Returns a new reference, or 0 if no message could ever carry the route. */
uint32_t attrset_intern(const struct attrset *);

/* The same, and then lets go of the route that it was made from. */
uint32_t attrset_replace(uint32_t old, const struct attrset *);
void attrset_unpack(uint32_t id, struct attrset *);
void attrset_destroy(uint32_t id);

/* Is it a labeled or VPN route with more than one label? */
bool attrset_has_label_stack(uint32_t id, const struct family *);

/* Makes a key ready for nlri_put(), with the payload of a route or of none. */
const uint8_t *attrset_nlri(uint32_t id, const struct family *,
    const uint8_t *key, uint8_t room[KEY_MAX]);

/*
 * Drops these kinds of non-transitive extended community, except for any that
 * are in the list `spared`, and says whether it dropped one. What is left lasts
 * until the next call.
 */
bool attrset_strip_nontransitive(struct attrset *, unsigned int kinds,
    struct span exempt);

/*
 * The kinds that an external session does not carry, in either direction. That
 * is all of them (RFC 4360 section 6), but a route server passes them on (RFC
 * 7947 section 2.2.4) except for the validation state (RFC 8097 section 2).
 */
static inline unsigned int
attrset_border_drops(bool transparent)
{
	return transparent ? NON_TRANSITIVE_OVS : NON_TRANSITIVE_ALL;
}

static inline const struct packed_attrset *
attrset_at(uint32_t id)
{
	return (const struct packed_attrset *)intern_at(&attrset_pool, id)
	    ->data;
}

static inline struct attrset_extras
attrset_extras(uint32_t id)
{
	struct attrset_extras extras = { 0 };

	if (id != 0 && (attrset_at(id)->flags & ATTRSET_EXTRAS)) {
		struct span all = interned_span(intern_at(&attrset_pool, id));

		memcpy(&extras, all.data + all.len - sizeof(extras),
		    sizeof(extras));
	}
	return extras;
}

static inline unsigned int
attrset_avs(const struct attrset *set)
{
	return set->flags >> ATTRSET_AVS_SHIFT & 3;
}

/* Among those of a prefix, no other path's routes have it. It is never 0. */
static inline uint32_t
attrset_path_number(uint32_t id)
{
	return (uint32_t)attrset_extras(id).local_path_index << 16 |
	    attrset_at(id)->source;
}

static inline uint32_t
attrset_hold(uint32_t id)
{
	if (id != 0)
		intern_at(&attrset_pool, id)->refs++;
	return id;
}

static inline void
attrset_release(uint32_t id)
{
	if (id != 0 && --intern_at(&attrset_pool, id)->refs == 0)
		attrset_destroy(id);
}

/* Makes *slot hold `id` in place of what it held. */
static inline void
attrset_assign(uint32_t *slot, uint32_t id)
{
	uint32_t old = *slot;

	*slot = attrset_hold(id);
	attrset_release(old);
}
