/*
 * The codec for NLRI that consists of a route type, a length and fields: EVPN
 * (RFC 7432 section 7, RFC 9136) and multicast VPN (RFC 6514 section 4). Each
 * route type is a row of `types`, which lists its fields and says whether each
 * belongs to the key or to the payload.
 *
 * A key consists of the row's index, a length, and the key fields in their wire
 * form and order. A payload consists of a length and the other fields.
 */
#include "common/wire/nlri.h"

#define FIELDS_MAX 7
#define MAC_BITS   48
#define LEAF_TYPE  4

/* The ways in which a field is encoded on the wire. */
enum encoding {
	RD = 1,
	ESI,
	NUMBER,
	MAC,	 /* a length in bits, and a MAC address */
	COUNTED, /* a length in bits, and an IP address or nothing */
	PREFIX4, /* a prefix length, and all 4 octets of an address */
	PREFIX6, /* a prefix length, and all 16 octets of an address */
	ADDRESS4,
	ADDRESS6,
	LAST_ADDRESS, /* an IP address that fills the rest of the NLRI */
	LABEL,	      /* a label or a VNI, so all 24 bits are shown */
	LAST_LABEL,   /* an optional label at the end of the NLRI */
	ROUTE,	      /* a whole NLRI of another route type */
};

struct field {
	const char *name;
	enum encoding encoding;
	bool is_payload;
};

struct route_type {
	uint8_t safi, code;
	uint8_t length; /* the NLRI's length if two rows share a code, or 0 */
	const char *name;
	struct field fields[FIELDS_MAX + 1];
};

/* clang-format off */
#define KEY(name, encoding)	{ name, encoding, false }
#define PAYLOAD(name, encoding)	{ name, encoding, true }
#define FLOW			KEY("source", COUNTED), KEY("group", COUNTED)

static const struct route_type types[] = {
	{ SAFI_EVPN, 1, 0, "ethernet-ad", { KEY("rd", RD), KEY("esi", ESI),
	    KEY("tag", NUMBER), PAYLOAD("label", LABEL) } },
	{ SAFI_EVPN, 2, 0, "mac-ip", { KEY("rd", RD), PAYLOAD("esi", ESI),
	    KEY("tag", NUMBER), KEY("mac", MAC), KEY("ip", COUNTED),
	    PAYLOAD("label", LABEL), PAYLOAD("label", LAST_LABEL) } },
	{ SAFI_EVPN, 3, 0, "multicast", { KEY("rd", RD), KEY("tag", NUMBER),
	    KEY("router", COUNTED) } },
	{ SAFI_EVPN, 4, 0, "segment", { KEY("rd", RD), KEY("esi", ESI),
	    KEY("router", COUNTED) } },
	{ SAFI_EVPN, 5, 34, "ip-prefix", { KEY("rd", RD), PAYLOAD("esi", ESI),
	    KEY("tag", NUMBER), KEY("prefix", PREFIX4),
	    PAYLOAD("gateway", ADDRESS4), PAYLOAD("label", LABEL) } },
	{ SAFI_EVPN, 5, 0, "ip-prefix", { KEY("rd", RD), PAYLOAD("esi", ESI),
	    KEY("tag", NUMBER), KEY("prefix", PREFIX6),
	    PAYLOAD("gateway", ADDRESS6), PAYLOAD("label", LABEL) } },

	{ SAFI_MVPN, 1, 0, "intra-as", { KEY("rd", RD),
	    KEY("router", LAST_ADDRESS) } },
	{ SAFI_MVPN, 2, 0, "inter-as", { KEY("rd", RD), KEY("as", NUMBER) } },
	{ SAFI_MVPN, 3, 0, "s-pmsi", { KEY("rd", RD), FLOW,
	    KEY("router", LAST_ADDRESS) } },
	{ SAFI_MVPN, LEAF_TYPE, 0, "leaf", { KEY("of", ROUTE),
	    KEY("router", LAST_ADDRESS) } },
	{ SAFI_MVPN, 5, 0, "source-active", { KEY("rd", RD), FLOW } },
	{ SAFI_MVPN, 6, 0, "shared-join", { KEY("rd", RD), KEY("as", NUMBER),
	    FLOW } },
	{ SAFI_MVPN, 7, 0, "source-join", { KEY("rd", RD), KEY("as", NUMBER),
	    FLOW } },
};

static const uint8_t fixed_sizes[ROUTE + 1] = {
	[RD] = RD_SIZE, [ESI] = 10, [NUMBER] = 4, [MAC] = 7,
	[PREFIX4] = 5, [PREFIX6] = 17, [ADDRESS4] = 4, [ADDRESS6] = 16,
	[LABEL] = MPLS_SIZE,
};
/* clang-format on */

static enum nlri_result get(const struct family *, struct cursor *, uint8_t *);
static void format(const struct family *, struct buf *, const uint8_t *);

/* Declares the pointer `p`, and loops over the fields of a route type. */
#define FIELD_FOREACH(p, type) \
	for (const struct field *p = (type)->fields; p->encoding != 0; p++)

static struct span
get_field(struct cursor *c, enum encoding encoding)
{
	struct cursor ahead = *c;

	if (encoding == COUNTED)
		return get_span(c, 1 + get8(&ahead) / 8);
	if (encoding == ROUTE)
		return get_span(c, 2 + (get16(&ahead) & 0xff));
	return get_span(c,
	    fixed_sizes[encoding] != 0 ? fixed_sizes[encoding] : c->left);
}

/*
 * Decodes the route key of a Leaf A-D route, which is another NLRI. That NLRI
 * must not be a Leaf A-D route itself, which bounds the recursion.
 */
static bool
get_inner(struct span value, uint8_t key[MVPN_KEY_SIZE])
{
	struct cursor c = cursor_on(value);

	return value.data[0] != LEAF_TYPE &&
	    get(&families[FAMILY_IPV4_MVPN], &c, key) == NLRI_READ;
}

static bool
field_is_valid(enum encoding encoding, struct span value)
{
	uint8_t inner[MVPN_KEY_SIZE];

	switch (encoding) {
	case MAC:
		return value.data[0] == MAC_BITS;
	case COUNTED:
		return value.data[0] == 0 || value.data[0] == 32 ||
		    value.data[0] == 128;
	case PREFIX4:
	case PREFIX6:
		return value.data[0] <= 8 * (value.len - 1);
	case LAST_ADDRESS:
		return value.len == 4 || value.len == 16;
	case LAST_LABEL:
		return value.len == 0 || value.len == MPLS_SIZE;
	case ROUTE:
		return get_inner(value, inner);
	default:
		return true;
	}
}

static struct addr
address_in(const uint8_t *bytes, size_t len)
{
	return addr_make(len == 4 ? AF_INET : AF_INET6, bytes);
}

static struct prefix
prefix_in(struct span value)
{
	struct addr a = address_in(value.data + 1, value.len - 1);

	return prefix_make(&a, value.data[0]);
}

/*
 * Appends an NLRI field to the route's key or payload at `counted`, whose first
 * byte counts the bytes that follow it. The host bits of a prefix are cleared.
 */
static void
append_field(uint8_t *counted, enum encoding encoding, struct span value)
{
	uint8_t *end = counted + 1 + *counted;

	if (value.len > 0)
		memcpy(end, value.data, value.len);
	if (encoding == PREFIX4 || encoding == PREFIX6)
		memcpy(end + 1, prefix_in(value).bytes, value.len - 1);
	*counted += value.len;
}

static const struct route_type *
find_type(const struct family *f, uint8_t code, size_t length)
{
	for (const struct route_type *t = types; t < types + nitems(types); t++)
		if (t->safi == f->safi && t->code == code &&
		    (t->length == 0 || t->length == length))
			return t;
	return NULL;
}

/*
 * In multicast VPN, which has no payload, a faulty NLRI is skipped. All of its
 * fields identify the route, so a faulty one cannot be meant to replace a valid
 * route.
 */
static enum nlri_result
get(const struct family *f, struct cursor *c, uint8_t *key)
{
	enum nlri_result faulty = f->payload_size > 0 ? NLRI_MALFORMED :
							NLRI_UNUSABLE;
	uint8_t code = get8(c);
	struct cursor body = get_cursor(c, get8(c));
	const struct route_type *type = find_type(f, code, body.left);

	if (c->overrun || type == NULL)
		return c->overrun ? NLRI_MALFORMED : NLRI_UNUSABLE;
	memset(key, 0, f->key_size + f->payload_size);
	key[0] = type - types;
	FIELD_FOREACH(field, type) {
		struct span value = get_field(&body, field->encoding);

		if (body.overrun || !field_is_valid(field->encoding, value))
			return faulty;
		append_field(key + (field->is_payload ? f->key_size : 1),
		    field->encoding, value);
	}
	return body.left == 0 ? NLRI_READ : faulty;
}

static struct cursor
fields_at(const uint8_t *counted)
{
	return cursor_over(counted + 1, *counted);
}

static void
put(const struct family *f, struct buf *out, const uint8_t *key)
{
	const struct route_type *type = &types[key[0]];
	struct cursor keyed = fields_at(key + 1), payload = { 0 };
	size_t start;

	if (f->payload_size > 0)
		payload = fields_at(key + f->key_size);
	put8(out, type->code);
	put8(out, 0);
	start = out->len;
	FIELD_FOREACH(field, type) {
		struct cursor *from = field->is_payload ? &payload : &keyed;
		size_t size = fixed_sizes[field->encoding];

		if (from->left > 0)
			put_span(out, get_field(from, field->encoding));
		else
			memset(buf_extend(out, size), 0, size);
	}
	out->data[start - 1] = out->len - start;
}

static void
format_octets(struct buf *out, const uint8_t *octets, size_t count)
{
	for (size_t i = 0; i < count; i++)
		buf_printf(out, "%s%02x", i > 0 ? ":" : "", octets[i]);
}

static void
format_address(struct buf *out, const uint8_t *bytes, size_t len)
{
	struct addr a = address_in(bytes, len);

	buf_printf(out, "%s", ADDR_TEXT(&a));
}

static void
format_value(struct buf *out, enum encoding encoding, struct span value)
{
	uint8_t inner[MVPN_KEY_SIZE] = { 0 };
	struct prefix prefix;

	switch (encoding) {
	case RD:
		rd_format(out, value.data);
		break;
	case ESI:
	case MAC:
		format_octets(out, value.data + (encoding == MAC),
		    value.len - (encoding == MAC));
		break;
	case NUMBER:
		buf_printf(out, "%u", load32(value.data));
		break;
	case COUNTED:
		format_address(out, value.data + 1, value.len - 1);
		break;
	case PREFIX4:
	case PREFIX6:
		prefix = prefix_in(value);
		buf_printf(out, "%s", PREFIX_TEXT(&prefix));
		break;
	case LABEL:
	case LAST_LABEL:
		buf_printf(out, "%u", load16(value.data) << 8 | value.data[2]);
		break;
	case ROUTE:
		get_inner(value, inner);
		put8(out, '(');
		format(NULL, out, inner);
		put8(out, ')');
		break;
	default:
		format_address(out, value.data, value.len);
	}
}

/*
 * Appends as text the NLRI's fields that identify the route or, with
 * `of_payload`, the other fields. Absent fields are left out.
 */
static void
format_fields(struct buf *out, const struct route_type *type, struct cursor c,
    bool of_payload)
{
	const char *space = of_payload ? "" : " ";

	FIELD_FOREACH(field, type) {
		struct span value;

		if (field->is_payload != of_payload ||
		    (value = get_field(&c, field->encoding)).len <= 1)
			continue;
		buf_printf(out, "%s%s ", space, field->name);
		format_value(out, field->encoding, value);
		space = " ";
	}
}

static void
format(const struct family *f UNUSED, struct buf *out, const uint8_t *key)
{
	buf_printf(out, "%s", types[key[0]].name);
	format_fields(out, &types[key[0]], fields_at(key + 1), false);
}

static void
format_payload(struct buf *out, const uint8_t *key, const uint8_t *payload)
{
	format_fields(out, &types[key[0]], fields_at(payload), true);
}

static struct prefix
prefix_of(const struct family *f UNUSED, const uint8_t *key)
{
	struct cursor c = fields_at(key + 1);

	FIELD_FOREACH(field, &types[key[0]]) {
		struct span value;

		if (field->is_payload)
			continue;
		value = get_field(&c, field->encoding);
		if (value.len > 0 &&
		    (field->encoding == PREFIX4 || field->encoding == PREFIX6))
			return prefix_in(value);
	}
	return (struct prefix){ 0 };
}

const struct codec codec_typed = { get, get, put, format, format_payload,
	prefix_of };
