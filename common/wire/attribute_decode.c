/*
 * The `decode` functions of ATTRIBUTE_TABLE, which check and store the value of
 * one attribute each. Before a function is called, the attribute's flags and
 * length have been checked against its row, and its value is in the row's part.
 */
#include <stdlib.h>

#include "common/wire/aspath.h"
#include "common/wire/decoder.h"

static const char *
decode_origin(struct decoder *d, const struct attribute *a)
{
	if (a->value.data[0] > ORIGIN_INCOMPLETE)
		return "has an undefined value";
	d->update->attrs.origin = a->value.data[0];
	return NULL;
}

static const char *
decode_as_path(struct decoder *d, const struct attribute *a)
{
	const char *problem = aspath_check(a->value, d->opts->as4 ? 4 : 2);
	struct span *path = &d->update->attrs.part[PART_AS_PATH];

	if (problem != NULL)
		return problem;
	if (!d->opts->as4) {
		struct buf *wide = scratch(d, PART_AS_PATH);

		aspath_widen(wide, a->value);
		*path = buf_span(wide);
	}
	/*
	 * bgpd is in no confederation, so a path with a confederation segment
	 * is malformed if it comes from one of our own neighbors (RFC 5065
	 * section 5).
	 */
	if (!d->bare && !d->opts->third_party &&
	    (aspath_has_segment(*path, AS_CONFED_SEQUENCE) ||
		aspath_has_segment(*path, AS_CONFED_SET)))
		return "has a confederation segment";
	return NULL;
}

/*
 * The address is checked later, and only if there are routes that use it (RFC
 * 4760 section 3).
 */
static const char *
decode_next_hop(struct decoder *d, const struct attribute *a)
{
	d->update->announced[IN_BODY].nexthop = addr_make(AF_INET,
	    a->value.data);
	d->nexthop = a->whole;
	return NULL;
}

static const char *
decode_med(struct decoder *d, const struct attribute *a)
{
	d->update->attrs.med = load32(a->value.data);
	d->update->attrs.has |= ATTRS_MED;
	return NULL;
}

static const char *
decode_local_pref(struct decoder *d, const struct attribute *a)
{
	d->update->attrs.localpref = load32(a->value.data);
	d->update->attrs.has |= ATTRS_LOCAL_PREF;
	return NULL;
}

static const char *
decode_atomic_aggregate(struct decoder *d, const struct attribute *a UNUSED)
{
	d->update->attrs.has |= ATTRS_ATOMIC_AGGREGATE;
	return NULL;
}

static const char *
decode_aggregator(struct decoder *d, const struct attribute *a)
{
	struct cursor c = cursor_on(a->value);
	struct buf *wide = scratch(d, PART_AGGREGATOR);
	uint32_t as = a->value.len == 8 ? get32(&c) : get16(&c);

	/*
	 * In an MRT file, AGGREGATOR may have an AS number of two or four
	 * octets, whichever size AS_PATH uses.
	 */
	if (!d->bare && a->value.len != (d->opts->as4 ? 8 : 6))
		return "has the wrong length for this session";
	put32(wide, as);
	put32(wide, get32(&c));
	d->update->attrs.part[PART_AGGREGATOR] = buf_span(wide);
	return as == 0 ? "has AS 0" : NULL;
}

static const char *
decode_as4_path(struct decoder *d, const struct attribute *a)
{
	const char *problem = aspath_check(a->value, 4);

	if (problem == NULL)
		d->as4_path = a->value;
	return problem;
}

static const char *
decode_as4_aggregator(struct decoder *d, const struct attribute *a)
{
	if (load32(a->value.data) == 0)
		return "has AS 0";
	d->as4_aggregator = a->value;
	return NULL;
}

/* compare_items() reads the size here, because qsort() passes no argument. */
static size_t item_size;

static int
compare_items(const void *a, const void *b)
{
	return memcmp(a, b, item_size);
}

/*
 * Sorts communities and removes duplicates, so that equal sets have equal
 * bytes. A set that is already in order is not copied. It always returns NULL,
 * which means no error.
 */
static const char *
sort_communities(struct decoder *d, enum attr_part part, size_t size)
{
	struct span *set = &d->update->attrs.part[part];
	struct buf *sorted;
	size_t at = size;

	while (at < set->len &&
	    memcmp(set->data + at - size, set->data + at, size) < 0)
		at += size;
	if (at == set->len)
		return NULL;

	sorted = scratch(d, part);
	put_span(sorted, *set);
	item_size = size;
	qsort(sorted->data, set->len / size, size, compare_items);
	for (sorted->len = at = size; at < set->len; at += size) {
		uint8_t *end = sorted->data + sorted->len;

		if (memcmp(end - size, sorted->data + at, size) != 0)
			memmove(buf_extend(sorted, size), sorted->data + at,
			    size);
	}
	*set = buf_span(sorted);
	return NULL;
}

static const char *
decode_communities(struct decoder *d, const struct attribute *a UNUSED)
{
	return sort_communities(d, PART_COMMUNITIES, 4);
}

static const char *
decode_ext_communities(struct decoder *d, const struct attribute *a UNUSED)
{
	return sort_communities(d, PART_EXT_COMMUNITIES, 8);
}

static const char *
decode_large_communities(struct decoder *d, const struct attribute *a UNUSED)
{
	return sort_communities(d, PART_LARGE_COMMUNITIES, 12);
}

void
decoder_keep_other(struct decoder *d, const struct attribute *a,
    uint8_t partial)
{
	struct span *kept = &d->update->attrs.part[PART_OTHERS];
	struct buf *list = &d->update->scratch[PART_OTHERS];

	list->len = kept->len;
	attribute_insert(list, OPTIONAL_TRANSITIVE | partial, a->type,
	    a->value);
	*kept = buf_span(list);
}

/*
 * Stores a known attribute in PART_OTHERS, because struct attrs has no separate
 * place for it.
 */
static const char *
decode_other(struct decoder *d, const struct attribute *a)
{
	decoder_keep_other(d, a, a->flags & ATTR_PARTIAL);
	return NULL;
}

/*
 * A tunnel that is not checked here is passed on with the Partial bit set. If
 * it is malformed, a later router then withdraws only the route, and does not
 * reset its session (RFC 6514 section 5).
 */
static const char *
decode_pmsi(struct decoder *d, const struct attribute *a)
{
	enum { NO_TUNNEL = 0, INGRESS_REPLICATION = 6 };
	size_t identifier = a->value.len - 5;
	uint8_t type = a->value.data[1];

	if (type == NO_TUNNEL ? identifier == 0 :
				type == INGRESS_REPLICATION &&
		    (identifier == 4 || identifier == 16))
		return decode_other(d, a);
	decoder_keep_other(d, a, ATTR_PARTIAL);
	return NULL;
}

/*
 * Stores the next hop of MP_REACH_NLRI, and returns false if its length is
 * wrong. A VPN next hop begins with a route distinguisher. A flowspec route has
 * no use for a next hop, so any is accepted.
 */
static bool
set_nexthop(struct routes *r, struct span value)
{
	static const uint8_t mapped[12] = { [10] = 0xff, 0xff };
	size_t rd = r->safi == SAFI_VPN ? RD_SIZE : 0;
	bool ipv6 = r->afi == families[FAMILY_IPV6].afi && r->safi != SAFI_MVPN;

	if (r->safi == SAFI_FLOW)
		return true;
	if (value.len == rd + 4 && !ipv6)
		r->nexthop = addr_make(AF_INET, value.data + rd);
	if (value.len != rd + 16 && value.len != 2 * (rd + 16))
		return r->nexthop.af != AF_UNSPEC;

	if (ipv6 && r->family != NULL && r->family->keeps_nexthop_in_transit &&
	    memcmp(value.data + rd, mapped, sizeof(mapped)) == 0)
		r->nexthop = addr_make(AF_INET,
		    value.data + rd + sizeof(mapped));
	else
		r->nexthop = addr_make(AF_INET6, value.data + rd);
	if (value.len > rd + 16)
		r->link_local = addr_make(AF_INET6,
		    value.data + value.len - 16);
	return true;
}

static const char *
decode_mp_reach(struct decoder *d, const struct attribute *a)
{
	struct routes *r = &d->update->announced[IN_ATTRIBUTE];
	struct cursor c = cursor_on(a->value);
	bool known;

	if (!d->bare || a->value.data[0] != a->value.len - 1)
		get_family(&c, r, d->opts->not_negotiated);
	known = set_nexthop(r, get_span(&c, get8(&c)));
	if (d->bare)
		return NULL;
	get8(&c); /* reserved */
	r->nlri = cursor_rest(&c);
	if (c.overrun)
		return "has a next hop that runs past its end";
	if (r->family == NULL)
		return NULL;
	if (!known)
		return "has a next hop of the wrong length";
	if (!nlri_is_valid(d, r))
		return "has a malformed prefix";

	/* The global address may be zero beside a link-local one (RFC 2545). */
	if (r->nlri.len > 0 && r->safi != SAFI_FLOW &&
	    !addr_is_host(&r->nexthop) &&
	    !(addr_is_zero(&r->nexthop) && addr_is_link_local(&r->link_local)))
		record_error(d,
		    (struct update_fault){ VERDICT_WITHDRAW,
			UPDATE_OPTIONAL_ATTRIBUTE, a->whole, a->type,
			"has an invalid next hop (not a host address)" });
	return NULL;
}

static const char *
decode_mp_unreach(struct decoder *d, const struct attribute *a)
{
	struct routes *r = &d->update->withdrawn[IN_ATTRIBUTE];
	struct cursor c = cursor_on(a->value);

	if (d->bare)
		return NULL;
	get_family(&c, r, d->opts->not_negotiated);
	r->nlri = cursor_rest(&c);
	return r->family == NULL || nlri_is_valid(d, r) ?
	    NULL :
	    "has a malformed prefix";
}

/*
 * ATTRIBUTE_TABLE uses these macros in its `length` column, to give the valid
 * lengths of an attribute's value.
 */
/* clang-format off */
#define LENGTHS(min, max, step)	{ min, max, step }
#define EXACTLY(n)		LENGTHS(n, n, 1)
#define AT_LEAST(n)		LENGTHS(n, UINT16_MAX, 1)
#define MULTIPLE_OF(n)		LENGTHS(n, UINT16_MAX, n)

#define KIND(type, code, name, flags, part, scope, length, if_malformed, \
    subcode, decode, encode, describe) \
	[type] = { flags, length, if_malformed, part, decode, subcode, scope },

const struct attribute_kind attribute_kinds[ATTR_TYPE_END] = {
	ATTRIBUTE_TABLE(KIND)
};
/* clang-format on */
