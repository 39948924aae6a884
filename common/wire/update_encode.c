/* The UPDATE encoder. Attributes leave in order of type, MP_*_NLRI first. */
#include "common/wire/aspath.h"
#include "common/wire/update.h"

struct encoder {
	struct buf *out;
	const struct attrs *attrs;
	struct cursor others; /* those that are still to be written */
};

void
attribute_put(struct buf *out, uint8_t flags, uint8_t type, struct span value)
{
	bool is_long = value.len > UINT8_MAX;
	uint8_t *head = buf_extend(out, 3 + is_long);

	head[0] = flags | (is_long ? ATTR_LONG : 0);
	head[1] = type;
	if (is_long)
		store16(head + 2, value.len);
	else
		head[2] = value.len;
	put_span(out, value);
}

void
attribute_insert(struct buf *list, uint8_t flags, uint8_t type,
    struct span value)
{
	size_t size = 3 + (value.len > UINT8_MAX) + value.len;
	size_t len = list->len, before = 0;
	struct cursor c = cursor_on(buf_span(list));
	struct attribute other;

	while (attribute_get(&c, &other) && other.type < type)
		before += other.whole.len;
	buf_reserve(list, size);
	memmove(list->data + before + size, list->data + before, len - before);
	list->len = before;
	attribute_put(list, flags, type, value);
	list->len = len + size;
}

static void
put_others_below(struct encoder *e, unsigned int type)
{
	struct cursor ahead = e->others;
	struct attribute a;

	while (attribute_get(&ahead, &a) && a.type < type) {
		put_span(e->out, a.whole);
		e->others = ahead;
	}
}

static void
put_value(struct encoder *e, uint8_t flags, uint8_t type, const void *value,
    size_t len)
{
	put_others_below(e, type);
	attribute_put(e->out, flags, type, (struct span){ value, len });
}

static void
put_number(struct encoder *e, uint8_t flags, uint8_t type, uint32_t number)
{
	uint8_t value[4];

	store32(value, number);
	put_value(e, flags, type, value, sizeof(value));
}

static uint8_t
partial_flag(const struct encoder *e, enum attr_part part)
{
	return e->attrs->partial >> part & 1 ? ATTR_PARTIAL : 0;
}

static void
put_part(struct encoder *e, uint8_t flags, uint8_t type, enum attr_part part)
{
	struct span value = e->attrs->part[part];

	if (value.len > 0)
		put_value(e, flags | partial_flag(e, part), type, value.data,
		    value.len);
}

/* RFC 6793 section 4.2.2. These two say whether an AS4_ attribute is due. */
static bool
put_narrow_path(struct encoder *e)
{
	static struct buf narrow;
	bool lossy;

	narrow.len = 0;
	lossy = aspath_narrow(&narrow, e->attrs->part[PART_AS_PATH]);
	put_value(e, WELL_KNOWN, ATTR_AS_PATH, narrow.data, narrow.len);
	return lossy;
}

static bool
put_narrow_aggregator(struct encoder *e)
{
	struct cursor c = cursor_on(e->attrs->part[PART_AGGREGATOR]);
	uint32_t as = get32(&c);
	uint8_t value[6];

	if (c.overrun)
		return false;
	store16(value, as > UINT16_MAX ? AS_TRANS : as);
	store32(value + 2, get32(&c));
	put_value(e, OPTIONAL_TRANSITIVE | partial_flag(e, PART_AGGREGATOR),
	    ATTR_AGGREGATOR, value, sizeof(value));
	return as > UINT16_MAX;
}

void
attrs_encode(struct buf *out, const struct attrs *a, const struct addr *nexthop,
    bool as4)
{
	struct encoder e = { out, a, cursor_on(a->part[PART_OTHERS]) };
	struct span path = a->part[PART_AS_PATH];
	bool as4_path = false, as4_aggregator = false;

	put_value(&e, WELL_KNOWN, ATTR_ORIGIN, &a->origin, 1);
	if (as4)
		put_value(&e, WELL_KNOWN, ATTR_AS_PATH, path.data, path.len);
	else
		as4_path = put_narrow_path(&e);
	if (nexthop != NULL && nexthop->af == AF_INET)
		put_value(&e, WELL_KNOWN, ATTR_NEXT_HOP, nexthop->bytes, 4);
	if (a->has & ATTRS_MED)
		put_number(&e, ATTR_OPTIONAL, ATTR_MED, a->med);
	if (a->has & ATTRS_LOCAL_PREF)
		put_number(&e, WELL_KNOWN, ATTR_LOCAL_PREF, a->localpref);
	if (a->has & ATTRS_ATOMIC_AGGREGATE)
		put_value(&e, WELL_KNOWN, ATTR_ATOMIC_AGGREGATE, NULL, 0);
	if (as4)
		put_part(&e, OPTIONAL_TRANSITIVE, ATTR_AGGREGATOR,
		    PART_AGGREGATOR);
	else
		as4_aggregator = put_narrow_aggregator(&e);
	put_part(&e, OPTIONAL_TRANSITIVE, ATTR_COMMUNITIES, PART_COMMUNITIES);
	put_part(&e, ATTR_OPTIONAL, ATTR_ORIGINATOR_ID, PART_ORIGINATOR_ID);
	put_part(&e, ATTR_OPTIONAL, ATTR_CLUSTER_LIST, PART_CLUSTER_LIST);
	put_part(&e, OPTIONAL_TRANSITIVE, ATTR_EXT_COMMUNITIES,
	    PART_EXT_COMMUNITIES);
	if (as4_path)
		put_part(&e, OPTIONAL_TRANSITIVE, ATTR_AS4_PATH, PART_AS_PATH);
	if (as4_aggregator)
		put_part(&e, OPTIONAL_TRANSITIVE, ATTR_AS4_AGGREGATOR,
		    PART_AGGREGATOR);
	put_part(&e, OPTIONAL_TRANSITIVE, ATTR_LARGE_COMMUNITIES,
	    PART_LARGE_COMMUNITIES);
	put_span(out, cursor_rest(&e.others));
}

static bool
goes_in_body(const struct routes *r)
{
	return r->family->id == FAMILY_IPV4 && r->nexthop.af != AF_INET6;
}

/* RFC 4659 section 3.2.1.2, RFC 4798 section 2. */
static bool
is_mapped(const struct family *f, const struct addr *a)
{
	return a->af == AF_INET && f->af == AF_INET6 && f->safi != SAFI_MVPN;
}

static size_t
address_size(const struct family *f, const struct addr *a)
{
	if (a->af == AF_UNSPEC || f->safi == SAFI_FLOW)
		return 0;
	return (f->safi == SAFI_VPN ? RD_SIZE : 0) +
	    af_size(is_mapped(f, a) ? AF_INET6 : a->af);
}

static size_t
nexthop_size(const struct routes *r)
{
	return address_size(r->family, &r->nexthop) +
	    address_size(r->family, &r->link_local);
}

static void
put_address(struct buf *out, const struct family *f, const struct addr *a)
{
	size_t size = address_size(f, a), own = af_size(a->af);
	uint8_t *field;

	if (size == 0)
		return;
	field = memset(buf_extend(out, size), 0, size);
	memcpy(field + size - own, a->bytes, own);
	if (is_mapped(f, a))
		store16(field + size - own - 2, 0xffff);
}

size_t
update_overhead(const struct routes *r, bool announce)
{
	size_t size = BGP_HEADER_LEN + 2 + 2;

	if (goes_in_body(r))
		return size;
	return size + 4 + 3 + (announce ? 1 + nexthop_size(r) + 1 : 0);
}

static void
put_header(struct buf *out, size_t len)
{
	memset(buf_extend(out, BGP_MARKER_LEN), 0xff, BGP_MARKER_LEN);
	put16(out, len);
	put8(out, BGP_UPDATE);
}

/* All of MP_REACH_NLRI or MP_UNREACH_NLRI that comes before a next hop. */
static void
put_mp_head(struct buf *out, uint8_t type, const struct routes *r, size_t rest)
{
	put8(out, ATTR_OPTIONAL | ATTR_LONG);
	put8(out, type);
	put16(out, 3 + rest);
	put16(out, r->family->afi);
	put8(out, r->family->safi);
}

void
update_put_announce(struct buf *out, const struct routes *r, struct span attrs)
{
	size_t len = update_overhead(r, true) + attrs.len + r->nlri.len;

	put_header(out, len);
	put16(out, 0);
	if (goes_in_body(r)) {
		put16(out, attrs.len);
		put_span(out, attrs);
		put_span(out, r->nlri);
		return;
	}
	put16(out, len - BGP_HEADER_LEN - 4);
	put_mp_head(out, ATTR_MP_REACH, r, 2 + nexthop_size(r) + r->nlri.len);
	put8(out, nexthop_size(r));
	put_address(out, r->family, &r->nexthop);
	put_address(out, r->family, &r->link_local);
	put8(out, 0);
	put_span(out, r->nlri);
	put_span(out, attrs);
}

void
update_put_withdraw(struct buf *out, const struct routes *r, struct span attrs)
{
	size_t len = update_overhead(r, false) + attrs.len + r->nlri.len;

	put_header(out, len);
	if (goes_in_body(r)) {
		put16(out, r->nlri.len);
		put_span(out, r->nlri);
		put16(out, attrs.len);
	} else {
		put16(out, 0);
		put16(out, len - BGP_HEADER_LEN - 4);
		put_mp_head(out, ATTR_MP_UNREACH, r, r->nlri.len);
		put_span(out, r->nlri);
	}
	put_span(out, attrs);
}
