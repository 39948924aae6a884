/* x */
#pragma once

#include "common/wire/update.h"

struct decoder {
	struct update *update;
	const struct decode_opts *opts;
	bool bare;	      /* an attribute list with no message around it */
	bool ignores_nexthop; /* RFC 4760 section 3: no route is in the body */
	uint64_t seen[4];     /* by attribute type */
	struct span nexthop, as4_path, as4_aggregator;
};

enum scope {
	ANY_SESSION,
	INTERNAL_ONLY, /* RFC 7606 sections 7.5, 7.9, 7.10 */
	TWO_OCTET_ONLY /* RFC 6793 section 4.1 */
};

struct attribute_kind {
	uint8_t flags;
	struct {
		uint16_t min, max, step;
	} length;
	enum verdict if_malformed;
	enum attr_part part; /* that keeps the value */

	/* Optional. Returns what is wrong with the value, or NULL. */
	const char *(*decode)(struct decoder *, const struct attribute *);
	uint8_t subcode; /* if it does */
	enum scope scope;
};

extern const struct attribute_kind attribute_kinds[ATTR_TYPE_END];

void decoder_keep_other(struct decoder *, const struct attribute *,
    uint8_t partial);

static inline void
record_fault(struct decoder *d, struct update_fault fault)
{
	if (fault.verdict > d->update->fault.verdict)
		d->update->fault = fault;
}

static inline void
record_error(struct decoder *d, struct update_fault fault)
{
	if (d->opts->strict)
		fault.verdict = VERDICT_RESET;
	record_fault(d, fault);
}

/* An empty buffer in which to rewrite a part. */
static inline struct buf *
scratch(struct decoder *d, enum attr_part part)
{
	d->update->scratch[part].len = 0;
	return &d->update->scratch[part];
}

static inline bool
nlri_is_valid(const struct decoder *d, const struct routes *r)
{
	uint8_t key[KEY_MAX];

	for (struct cursor c = cursor_on(r->nlri); c.left > 0;) {
		if (dialect_numbers(d->opts, r->family))
			get32(&c);
		if (!nlri_get(r->family, &c, key))
			return false;
	}
	return true;
}

static inline void
get_family(struct cursor *c, struct routes *r, uint32_t not_negotiated)
{
	r->afi = get16(c);
	r->safi = get8(c);
	r->family = family_find(r->afi, r->safi);
	if (r->family != NULL && (not_negotiated & FAMILY_BIT(r->family->id)))
		r->family = NULL;
}
