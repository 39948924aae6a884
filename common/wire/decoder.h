/*
 * What the two halves of the UPDATE decoder share. update_decode.c applies the
 * rules for the message and for the attribute list, and attribute_decode.c
 * checks and stores the value of each attribute. No other file includes this
 * one.
 */
#pragma once

#include "common/wire/update.h"

/* The state of decoding one message. */
struct decoder {
	struct update *update;
	const struct decode_opts *opts;

	/*
	 * The input is an attribute list without an UPDATE around it, as in an
	 * MRT table dump or a control message.
	 */
	bool bare;

	/*
	 * The NLRI field is empty, so NEXT_HOP is ignored (RFC 4760 section 3).
	 */
	bool ignores_nexthop;

	uint64_t seen[4]; /* a bit for each attribute type that has occurred */

	/* These attributes are used only after the whole list has been read. */
	struct span nexthop, as4_path, as4_aggregator;
};

/* The sessions on which an attribute is accepted. Others discard it. */
enum scope {
	ANY_SESSION,
	INTERNAL_ONLY, /* RFC 7606 sections 7.5, 7.9, 7.10 */
	TWO_OCTET_ONLY /* RFC 6793 section 4.1 */
};

/* The decoder's columns of one row of ATTRIBUTE_TABLE. */
struct attribute_kind {
	uint8_t flags;
	struct {
		uint16_t min, max, step;
	} length;
	enum verdict if_malformed;
	enum attr_part part; /* the part that keeps the value, or NO_PART */

	/*
	 * If set, this function is called for an attribute whose flags and
	 * length are right. It returns what is wrong with the value, or NULL.
	 */
	const char *(*decode)(struct decoder *, const struct attribute *);

	uint8_t subcode; /* for the NOTIFICATION, if `decode` finds an error */
	enum scope scope;
};

/* The index is the type code. The `flags` of an unknown type are 0. */
extern const struct attribute_kind attribute_kinds[ATTR_TYPE_END];

/*
 * Adds an optional transitive attribute to PART_OTHERS, so that it is passed
 * on. `partial` is ATTR_PARTIAL or 0.
 */
void decoder_keep_other(struct decoder *, const struct attribute *,
    uint8_t partial);

/* Records a fault with the verdict given, unless one as severe is recorded. */
static inline void
record_fault(struct decoder *d, struct update_fault fault)
{
	if (fault.verdict > d->update->fault.verdict)
		d->update->fault = fault;
}

/* Records a fault that resets the session under `error-handling strict`. */
static inline void
record_error(struct decoder *d, struct update_fault fault)
{
	if (d->opts->strict)
		fault.verdict = VERDICT_RESET;
	record_fault(d, fault);
}

/*
 * Empties and returns the buffer for a rewritten value of attrs.part[part],
 * such as a sorted set of communities.
 */
static inline struct buf *
scratch(struct decoder *d, enum attr_part part)
{
	d->update->scratch[part].len = 0;
	return &d->update->scratch[part];
}

/* Returns false if any NLRI of the routes is malformed. */
static inline bool
nlri_is_valid(const struct decoder *d, const struct routes *r)
{
	uint8_t key[KEY_MAX];

	for (struct cursor c = cursor_on(r->nlri); c.left > 0;) {
		if (nlri_has_path_id(d->opts, r->family))
			get32(&c);
		if (!nlri_get(r->family, &c, key))
			return false;
	}
	return true;
}

/* Reads an AFI and a SAFI. The family is NULL if unknown or not negotiated. */
static inline void
get_family(struct cursor *c, struct routes *r, uint32_t not_negotiated)
{
	r->afi = get16(c);
	r->safi = get8(c);
	r->family = family_find(r->afi, r->safi);
	if (r->family != NULL && (not_negotiated & FAMILY_BIT(r->family->id)))
		r->family = NULL;
}
