/*
 * Standard, extended and large communities: their text forms, and the patterns
 * by which filters match, set and delete them. A pattern can have wildcards and
 * can refer to the session's AS numbers, so it is resolved to a value and a
 * mask before it is compared with the communities of a route.
 */
#pragma once

#include "common/buf.h"

enum community_kind {
	COMMUNITY_BASIC, /* RFC 1997 */
	COMMUNITY_EXT,	 /* RFC 4360, RFC 5668 */
	COMMUNITY_LARGE, /* RFC 8092 */
	COMMUNITY_KINDS
};

#define COMMUNITY_MAX	    12	       /* the octets in the longest kind */
#define GRACEFUL_SHUTDOWN   0xffff0000 /* RFC 8326 */
#define NO_EXPORT	    0xffffff01
#define NO_ADVERTISE	    0xffffff02
#define NO_EXPORT_SUBCONFED 0xffffff03
#define EXT_NON_TRANSITIVE  0x40 /* in the type octet */

/* Returns the octets in one community: 4, 8 or 12. */
static inline size_t
community_size(enum community_kind kind)
{
	return 4 * ((size_t)kind + 1);
}

/*
 * The cost community (draft-ietf-idr-custom-decision) is an opaque extended
 * community. It has a point of insertion in the decision process, an id, and a
 * cost of four octets.
 */
#define EXT_COST_SUBTYPE 0x01
#define COST_DEFAULT	 0x7fffffff

/* The points of insertion, at which the decision process compares costs. */
enum cost_point {
	COST_AFTER_ORIGIN = 1,
	COST_AFTER_AS_PATH = 2,
	COST_AFTER_MED = 4,
	COST_AFTER_LOCALPREF = 5,
	COST_ABSOLUTE = 128,
	COST_AFTER_IGP,
	COST_AFTER_EXTERNAL,
	COST_AFTER_BGP_ID,
};

static inline bool
community_is_cost(const uint8_t *ext)
{
	return (ext[0] & ~EXT_NON_TRANSITIVE) == 0x03 &&
	    ext[1] == EXT_COST_SUBTYPE;
}

/* Returns true for the origin validation state community (RFC 8097). */
static inline bool
community_is_ovs(const uint8_t *ext)
{
	return ext[0] == (EXT_NON_TRANSITIVE | 0x03) && ext[1] == 0x00;
}

/* A number in a filter is a literal value, `*`, `neighbor-as` or `local-as`. */
enum operand_source { FROM_VALUE, FROM_ANY, FROM_NEIGHBOR_AS, FROM_LOCAL_AS };

NO_PADDING_BEGIN
/*
 * A community as it is written in a filter. Unused fields are zero. An extended
 * community has its global administrator in value[0] and its local
 * administrator in value[1]. If it is opaque, the low 32 bits are in value[0]
 * and the high 16 in value[2].
 */
struct community_pattern {
	uint32_t value[3];
	uint8_t source[3]; /* enum operand_source */
	uint8_t kind;	   /* enum community_kind */
	uint16_t ext_type; /* the type octet, EXT_ANY or EXT_BY_SIZE */
	uint16_t ext_subtype;
};
NO_PADDING_END

#define EXT_ANY	    0x100 /* any type or subtype */
#define EXT_BY_SIZE 0x101 /* two- or four-octet AS type, as the AS needs */

/* Returns true if a pattern names only non-transitive extended communities. */
static inline bool
community_pattern_is_non_transitive(const struct community_pattern *p)
{
	return p->kind == COMMUNITY_EXT && p->ext_type < EXT_ANY &&
	    (p->ext_type & EXT_NON_TRANSITIVE);
}

NO_PADDING_BEGIN
/*
 * A pattern whose AS numbers have been filled in. A community matches if it
 * equals `value` in every bit that is set in `mask`.
 */
struct community_mask {
	uint8_t value[COMMUNITY_MAX];
	uint8_t mask[COMMUNITY_MAX];
};
NO_PADDING_END

/*
 * Reads a pattern such as "65000:*", "NO_EXPORT" or "1:2:neighbor-as".
 * `subtype` is a name such as "rt" for an extended community, and NULL for the
 * other kinds. The result is NULL, or a constant phrase that says what was
 * expected.
 */
const char *community_parse(struct community_pattern *, enum community_kind,
    const char *subtype, const char *text);

/* Appends a pattern as it is written in bgpd.conf. */
void community_pattern_format(struct buf *, const struct community_pattern *);

/*
 * Turns a filter's community pattern into a value and a mask, with
 * `neighbor-as` and `local-as` filled in. It returns false if an AS number does
 * not fit its field, in which case no community can match.
 */
bool community_resolve(const struct community_pattern *, uint32_t neighbor_as,
    uint32_t local_as, struct community_mask *);

/*
 * Returns one number of a community in wire form, or 0 if the community has no
 * such number. `field` is 0 to 2, like the index of `value` in struct
 * community_pattern.
 */
uint32_t community_field(enum community_kind, const uint8_t *, int field);

/* Appends a community in wire form as text, as bgpctl shows it. */
void community_format(struct buf *, enum community_kind, const uint8_t *);

static inline bool
community_matches(const struct community_mask *m, const uint8_t *community,
    size_t size)
{
	for (size_t i = 0; i < size; i++)
		if ((community[i] ^ m->value[i]) & m->mask[i])
			return false;
	return true;
}
