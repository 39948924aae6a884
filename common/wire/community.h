/* The three kinds of community, and the patterns that filters match them by. */
#pragma once

#include "common/buf.h"

enum community_kind {
	COMMUNITY_BASIC, /* RFC 1997 */
	COMMUNITY_EXT,	 /* RFC 4360, RFC 5668 */
	COMMUNITY_LARGE, /* RFC 8092 */
	COMMUNITY_KINDS
};

#define COMMUNITY_MAX	    12
#define GRACEFUL_SHUTDOWN   0xffff0000 /* RFC 8326 */
#define NO_EXPORT	    0xffffff01
#define NO_ADVERTISE	    0xffffff02
#define NO_EXPORT_SUBCONFED 0xffffff03
#define EXT_NON_TRANSITIVE  0x40 /* in the type octet */

static inline size_t
community_size(enum community_kind kind)
{
	return 4 * ((size_t)kind + 1);
}

/*
 * draft-ietf-idr-custom-decision: an opaque extended community that has a point
 * of insertion in the decision, an id, and a cost of four octets.
 */
#define EXT_COST_SUBTYPE 0x01
#define COST_DEFAULT	 0x7fffffff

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

/* RFC 8097: the origin validation state. */
static inline bool
community_is_ovs(const uint8_t *ext)
{
	return ext[0] == (EXT_NON_TRANSITIVE | 0x03) && ext[1] == 0x00;
}

/* Where a number in a filter comes from. */
enum operand_source { FROM_VALUE, FROM_ANY, FROM_NEIGHBOR_AS, FROM_LOCAL_AS };

/*
 * A community as it is written in a filter. Unused fields are zero. The ext
 * kind has the global field (or the one opaque value) first, then the local.
 */
NO_PADDING_BEGIN
struct community_pattern {
	uint32_t value[3];
	uint8_t source[3]; /* enum operand_source */
	uint8_t kind;
	uint16_t ext_type; /* the type octet, or one of the two below */
	uint16_t ext_subtype;
};
NO_PADDING_END

#define EXT_ANY	    0x100 /* any type or subtype */
#define EXT_BY_SIZE 0x101 /* two- or four-octet AS type, as the AS needs */

/* Does the pattern name only extended communities that are non-transitive? */
static inline bool
community_pattern_is_non_transitive(const struct community_pattern *p)
{
	return p->kind == COMMUNITY_EXT && p->ext_type < EXT_ANY &&
	    (p->ext_type & EXT_NON_TRANSITIVE);
}

/* A pattern with its AS numbers filled in: wire bytes, and which must match. */
NO_PADDING_BEGIN
struct community_mask {
	uint8_t value[COMMUNITY_MAX];
	uint8_t mask[COMMUNITY_MAX];
};
NO_PADDING_END

/*
 * Reads "65000:*", "NO_EXPORT" or "1:2:neighbor-as"; the ext kind also has a
 * subtype ("rt"), which is NULL for the others. Returns what is wrong, or NULL.
 */
const char *community_parse(struct community_pattern *, enum community_kind,
    const char *subtype, const char *text);
void community_pattern_format(struct buf *, const struct community_pattern *);

/* False if a number does not fit its field, so that nothing can match. */
bool community_resolve(const struct community_pattern *, uint32_t neighbor_as,
    uint32_t local_as, struct community_mask *);

/* A wire community's field, counted as in a pattern. */
uint32_t community_field(enum community_kind, const uint8_t *, int field);

/* Appends one wire community as bgpctl shows it. */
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
