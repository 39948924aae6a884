/*
 * An attribute set is everything about a route except its prefix: the path
 * attributes, the next hop, and the peer that it came from.
 *
 * Attribute sets are interned and reference-counted. The prefixes of an UPDATE
 * therefore share one, two sets are equal if their ids are equal, and the
 * tables, filters and update groups pass only ids around. Id 0 means no
 * attribute set, and may be held and released like any other id.
 */
#pragma once

#include "common/wire/attrs.h"
#include "common/wire/family.h"
#include "bgpd/rde/attr/intern.h"

/*
 * These are the bits of an attribute set's `flags`. A locally originated route
 * has neither ATTRSET_EXTERNAL nor ATTRSET_INTERNAL.
 */
#define ATTRSET_EXTERNAL 0x01 /* learned over eBGP */
#define ATTRSET_INTERNAL 0x02 /* learned over iBGP */
#define ATTRSET_OWN_MED	 0x04 /* we set the MED, so it may leave our AS */
#define ATTRSET_EXTRAS	 0x08 /* packed form only: it has attrset_extras */
#define ATTRSET_PAYLOAD	 0x10 /* packed form only: it has an NLRI payload */

/* Two bits of `flags`, from this one up, hold the ASPA state (enum avs). */
#define ATTRSET_AVS_SHIFT 5

/*
 * This flag says that the outbound filter has already removed the
 * non-transitive extended communities that must not be sent, so the encoder
 * keeps the rest.
 */
#define ATTRSET_STRIPPED 0x80

NO_PADDING_BEGIN
/* Few attribute sets use these fields, so they are stored only when set. */
struct attrset_extras {
	/*
	 * These are the numbers of the pf table and the route label that the
	 * filters have set (see struct named_tag), or 0 for none.
	 */
	uint16_t pftable, rtlabel;

	/*
	 * With ADD-PATH, this index tells apart the paths that one peer has for
	 * a prefix. See rib/pathid.h.
	 */
	uint16_t local_path_index;

	uint16_t unused;

	/*
	 * If the next hop is in the subnet of one interface but is reached over
	 * another, export may set this to the index of that other interface. It
	 * is 0 in all other attribute sets.
	 */
	uint32_t nexthop_link;
};
NO_PADDING_END

/* Each of these bits is one kind of non-transitive extended community. */
enum non_transitive {
	NON_TRANSITIVE_OVS = 0x1,  /* origin validation state, RFC 8097 */
	NON_TRANSITIVE_COST = 0x2, /* cost community */
	NON_TRANSITIVE_OTHERS = 0x4,
	NON_TRANSITIVE_ALL = 0x7
};

/*
 * This is the unpacked form of an attribute set, which code reads and changes.
 * After attrset_unpack(), its spans point into the stored set, and are valid
 * while a reference to that set is held.
 */
struct attrset {
	/* `attrs.localpref` is always valid, whatever `attrs.has` says. */
	struct attrs attrs;

	uint32_t nexthop; /* a next hop's id; 0 for this router */
	uint32_t weight;

	/*
	 * The payload is the part of the NLRI that does not identify the route,
	 * such as MPLS labels. Most families have none.
	 */
	struct span payload;

	struct attrset_extras extras;
	uint16_t source;      /* the id of the peer that the route is from */
	uint8_t nexthop_mode; /* enum nexthop_mode */
	uint8_t flags;	      /* ATTRSET_* bits */
};

/* A stored attribute set has room for this many values of enum attr_part. */
#define ATTRSET_PARTS_MAX 15

_Static_assert(PART_COUNT <= ATTRSET_PARTS_MAX,
    "struct packed_attrset has a bit for each part");
_Static_assert(PART_COUNT <= NBBY * sizeof((struct attrs){ 0 }.partial),
    "struct attrs has a Partial bit for each part");

NO_PADDING_BEGIN
/*
 * A stored attribute set begins with this header. A length and a value follow
 * for each bit of `parts`. Then come 16 Partial bits if `has_partial` is set,
 * and the payload and the extras if `flags` says so.
 */
struct packed_attrset {
	uint32_t nexthop, weight, localpref, med;
	uint16_t source;
	uint16_t hops; /* the AS path length, as the decision counts it */
	uint32_t origin : 2, has : 3, nexthop_mode : 3;
	uint32_t flags : 8, parts : ATTRSET_PARTS_MAX, has_partial : 1;
};
NO_PADDING_END

extern struct intern_pool attrset_pool;

/*
 * Stores an attribute set, and returns its id with a reference that the caller
 * owns. Returns 0 if the attributes are too long for any BGP message.
 */
uint32_t attrset_intern(const struct attrset *);

/*
 * Interns an attribute set as attrset_intern() does, and then releases `old`.
 * The new set's spans may therefore point into `old`.
 */
uint32_t attrset_replace(uint32_t old, const struct attrset *);

/* Fills in the unpacked form of the attribute set `id`, which must not be 0. */
void attrset_unpack(uint32_t id, struct attrset *);

/* Frees a set that has no references left. Only attrset_release() calls it. */
void attrset_destroy(uint32_t id);

/* Returns true for a labeled or VPN route with more than one MPLS label. */
bool attrset_has_label_stack(uint32_t id, const struct family *);

/*
 * Returns the argument that nlri_put() needs: the key, followed by the payload
 * of the attribute set `id`, or by zeros if `id` is 0. The result is built in
 * `room`, unless the family has no payload, in which case it is `key` itself.
 */
const uint8_t *attrset_nlri(uint32_t id, const struct family *,
    const uint8_t *key, uint8_t room[KEY_MAX]);

/*
 * Removes the non-transitive extended communities of the given kinds (enum
 * non_transitive bits), except for those in the list `exempt`. Returns true if
 * it removed any. The remaining communities are then in a static buffer, which
 * the next call overwrites.
 */
bool attrset_strip_nontransitive(struct attrset *, unsigned int kinds,
    struct span exempt);

/*
 * Returns the kinds of non-transitive extended community that an eBGP session
 * does not carry, in either direction. That is all kinds (RFC 4360 section 6),
 * but a route server (`transparent`) passes them on (RFC 7947 section 2.2.4)
 * except for the origin validation state (RFC 8097 section 2).
 */
static inline unsigned int
attrset_ebgp_strip_kinds(bool transparent)
{
	return transparent ? NON_TRANSITIVE_OVS : NON_TRANSITIVE_ALL;
}

/* Returns the header of the stored attribute set `id`, which must not be 0. */
static inline const struct packed_attrset *
attrset_at(uint32_t id)
{
	return (const struct packed_attrset *)intern_at(&attrset_pool, id)
	    ->data;
}

/*
 * Returns an attribute set's extras. They are zero if it has none or `id` is 0.
 */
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

/* Returns the ASPA validation state, as an enum avs. */
static inline unsigned int
attrset_avs(const struct attrset *set)
{
	return set->flags >> ATTRSET_AVS_SHIFT & 3;
}

/*
 * Returns the number of the path that an attribute set belongs to. The number
 * is made of the source peer and the local path index, so filters do not change
 * it and no other path of the same prefix has it. It is never 0.
 */
static inline uint32_t
attrset_path_number(uint32_t id)
{
	return (uint32_t)attrset_extras(id).local_path_index << 16 |
	    attrset_at(id)->source;
}

/* Adds a reference to an attribute set, and returns `id`. */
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

/* Stores a new reference to `id` in *slot, and releases the slot's old one. */
static inline void
attrset_assign(uint32_t *slot, uint32_t id)
{
	uint32_t old = *slot;

	*slot = attrset_hold(id);
	attrset_release(old);
}
