/*
 * The UPDATE encoder. MP_REACH_NLRI or MP_UNREACH_NLRI is written first (RFC
 * 7606 section 5.1), and the other attributes follow in order of type.
 * attrs_encode() calls the `encode` function of each row of ATTRIBUTE_TABLE.
 */
#include "common/wire/aspath.h"
#include "common/wire/update.h"

/*
 * The state of writing an attribute list in order of type code. The attributes
 * that are stored already encoded, in PART_OTHERS, are merged in among the
 * rest.
 */
struct list_writer {
	struct buf *out;
	const struct attrs *attrs;
	struct cursor others; /* the rest of PART_OTHERS, not yet written */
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

/* Writes the attributes of PART_OTHERS that must come before `type`. */
static void
put_others_below(struct list_writer *w, unsigned int type)
{
	struct cursor ahead = w->others;
	struct attribute a;

	while (attribute_get(&ahead, &a) && a.type < type) {
		put_span(w->out, a.whole);
		w->others = ahead;
	}
}

static void
put_value(struct list_writer *w, uint8_t flags, uint8_t type, const void *value,
    size_t len)
{
	put_others_below(w, type);
	attribute_put(w->out, flags, type, (struct span){ value, len });
}

static void
put_number(struct list_writer *w, uint8_t flags, uint8_t type, uint32_t number)
{
	uint8_t value[4];

	store32(value, number);
	put_value(w, flags, type, value, sizeof(value));
}

static uint8_t
partial_flag(const struct list_writer *w, enum attr_part part)
{
	return w->attrs->partial >> part & 1 ? ATTR_PARTIAL : 0;
}

static void
put_part(struct list_writer *w, uint8_t flags, uint8_t type,
    enum attr_part part)
{
	struct span value = w->attrs->part[part];

	if (value.len > 0)
		put_value(w, flags | partial_flag(w, part), type, value.data,
		    value.len);
}

/*
 * Writes AS_PATH with two-octet AS numbers, and returns true if AS4_PATH is
 * needed too (RFC 6793 section 4.2.2).
 */
static bool
put_narrow_path(struct list_writer *w)
{
	static struct buf narrow;
	bool lossy;

	narrow.len = 0;
	lossy = aspath_narrow(&narrow, w->attrs->part[PART_AS_PATH]);
	put_value(w, WELL_KNOWN, ATTR_AS_PATH, narrow.data, narrow.len);
	return lossy;
}

/*
 * Writes AGGREGATOR, if there is one, with a two-octet AS number. It returns
 * true if AS4_AGGREGATOR is needed too (RFC 6793 section 4.2.2).
 */
static bool
put_narrow_aggregator(struct list_writer *w)
{
	struct cursor c = cursor_on(w->attrs->part[PART_AGGREGATOR]);
	uint32_t as = get32(&c);
	uint8_t value[6];

	if (c.overrun)
		return false;
	store16(value, as > UINT16_MAX ? AS_TRANS : as);
	store32(value + 2, get32(&c));
	put_value(w, OPTIONAL_TRANSITIVE | partial_flag(w, PART_AGGREGATOR),
	    ATTR_AGGREGATOR, value, sizeof(value));
	return as > UINT16_MAX;
}

/*
 * The state of the functions in the table's `encode` column. It is apart from
 * struct list_writer so that the compiler can keep it in registers.
 */
struct encoder {
	struct list_writer *writer;
	const struct attrs *attrs;
	const struct addr *nexthop;
	bool as4;

	/* These are set when an AS number had to be written as AS_TRANS. */
	bool needs_as4_path, needs_as4_aggregator;
};

/* The columns of ATTRIBUTE_TABLE that an `encode` function is given. */
struct row {
	uint8_t type, flags;
	enum attr_part part;
};

/*
 * Writes an attribute whose wire value is stored in attrs->part[row.part],
 * unless that value is empty.
 */
static inline void
encode_part(struct encoder *e, struct row row)
{
	put_part(e->writer, row.flags, row.type, row.part);
}

/*
 * This serves the attributes that are written elsewhere: those in PART_OTHERS,
 * and MP_REACH_NLRI and MP_UNREACH_NLRI, which are written with their routes.
 */
static inline void
encode_nothing(struct encoder *e UNUSED, struct row row UNUSED)
{
}

static inline void
encode_origin(struct encoder *e, struct row row)
{
	put_value(e->writer, row.flags, row.type, &e->attrs->origin, 1);
}

static inline void
encode_as_path(struct encoder *e, struct row row)
{
	struct span path = e->attrs->part[row.part];

	if (e->as4)
		put_value(e->writer, row.flags, row.type, path.data, path.len);
	else
		e->needs_as4_path = put_narrow_path(e->writer);
}

static inline void
encode_next_hop(struct encoder *e, struct row row)
{
	if (e->nexthop != NULL && e->nexthop->af == AF_INET)
		put_value(e->writer, row.flags, row.type, e->nexthop->bytes, 4);
}

static inline void
encode_med(struct encoder *e, struct row row)
{
	if (e->attrs->has & ATTRS_MED)
		put_number(e->writer, row.flags, row.type, e->attrs->med);
}

static inline void
encode_local_pref(struct encoder *e, struct row row)
{
	if (e->attrs->has & ATTRS_LOCAL_PREF)
		put_number(e->writer, row.flags, row.type, e->attrs->localpref);
}

static inline void
encode_atomic_aggregate(struct encoder *e, struct row row)
{
	if (e->attrs->has & ATTRS_ATOMIC_AGGREGATE)
		put_value(e->writer, row.flags, row.type, NULL, 0);
}

static inline void
encode_aggregator(struct encoder *e, struct row row)
{
	if (e->as4)
		encode_part(e, row);
	else
		e->needs_as4_aggregator = put_narrow_aggregator(e->writer);
}

static inline void
encode_as4_path(struct encoder *e, struct row row)
{
	if (e->needs_as4_path)
		put_part(e->writer, row.flags, row.type, PART_AS_PATH);
}

static inline void
encode_as4_aggregator(struct encoder *e, struct row row)
{
	if (e->needs_as4_aggregator)
		put_part(e->writer, row.flags, row.type, PART_AGGREGATOR);
}

/* clang-format off */
#define ENCODE(type, code, name, flags, part, scope, length, if_malformed, \
    subcode, decode, encode, describe) \
	encode(&e, (struct row){ type, flags, part });
/* clang-format on */

void
attrs_encode(struct buf *out, const struct attrs *a, const struct addr *nexthop,
    bool as4)
{
	struct list_writer w = { out, a, cursor_on(a->part[PART_OTHERS]) };
	struct encoder e = { &w, a, nexthop, .as4 = as4 };

	ATTRIBUTE_TABLE(ENCODE)
	put_span(out, cursor_rest(&w.others));
}

/* Returns true if the routes need no MP_REACH_NLRI or MP_UNREACH_NLRI. */
static bool
goes_in_body(const struct routes *r)
{
	return r->family->id == FAMILY_IPV4 && r->nexthop.af != AF_INET6;
}

/*
 * Returns true if an IPv4 next hop must be written as an IPv4-mapped IPv6
 * address (RFC 4659 section 3.2.1.2, RFC 4798 section 2).
 */
static bool
is_mapped(const struct family *f, const struct addr *a)
{
	return a->af == AF_INET && f->af == AF_INET6 && f->safi != SAFI_MVPN;
}

/* Returns the octets that an address takes in MP_REACH_NLRI's next hop. */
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

/*
 * Writes the header, AFI and SAFI of MP_REACH_NLRI or MP_UNREACH_NLRI. `rest`
 * is the number of octets that will follow in the attribute.
 */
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
