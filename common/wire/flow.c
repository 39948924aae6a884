#include "common/wire/flow.h"
#include "common/wire/nlri.h"

#define LONG_LENGTH 0xf0 /* from here on, the length takes two octets */
#define COMPARISON  (FLOW_LESS | FLOW_GREATER | FLOW_EQUAL)

/* The value of each component by type, which is empty if it is absent. */
struct flow {
	struct span values[FLOW_TYPE_END];
};

void
flow_put_term(struct buf *out, struct flow_term term)
{
	unsigned int order = (term.value > UINT8_MAX) +
	    (term.value > UINT16_MAX) + (term.value > UINT32_MAX);

	put8(out, term.op | order << 4);
	for (unsigned int left = 1U << order; left-- > 0;)
		put8(out, term.value >> 8 * left & 0xff);
}

static struct flow_term
get_term(struct cursor *c)
{
	struct flow_term term = { .op = get8(c) };

	for (unsigned int left = 1U << (term.op >> 4 & 3); left > 0; left--)
		term.value = term.value << 8 | get8(c);
	return term;
}

void
flow_put_prefix(struct buf *out, const struct prefix *p)
{
	put8(out, p->len);
	if (p->af == AF_INET6)
		put8(out, 0);
	put_bytes(out, p->bytes, (p->len + 7) / 8);
}

/*
 * Reads a prefix component. In IPv6, it can skip the first bits of the address
 * (RFC 8956 section 3.1), and their number is stored in `skipped`.
 */
static bool
get_prefix(struct cursor *c, unsigned int af, struct prefix *p,
    unsigned int *skipped)
{
	unsigned int len = get8(c), offset = af == AF_INET6 ? get8(c) : 0;
	struct span bits;

	*p = (struct prefix){ af, .len = len };
	*skipped = offset;
	if (len > 8 * af_size(af) || (offset >= len && offset > 0))
		return false;
	bits = get_span(c, (len - offset + 7) / 8);
	for (unsigned int i = 0; !c->overrun && i < len - offset; i++)
		if (bits.data[i / 8] & 0x80 >> i % 8)
			p->bytes[(offset + i) / 8] |= 0x80 >> (offset + i) % 8;
	return !c->overrun;
}

static bool
get_value(struct cursor *c, unsigned int af, enum flow_type type)
{
	struct prefix prefix;
	unsigned int offset;

	if (type <= FLOW_SOURCE)
		return get_prefix(c, af, &prefix, &offset);
	while (!(get_term(c).op & FLOW_END) && !c->overrun)
		continue;
	return !c->overrun;
}

/*
 * Splits an NLRI into components. It returns false unless they are of known
 * types in rising order (RFC 8955 section 4.2).
 */
static bool
parse_components(struct flow *flow, unsigned int af, struct cursor c)
{
	unsigned int last = 0,
		     end = af == AF_INET6 ? FLOW_TYPE_END : FLOW_LABEL;

	*flow = (struct flow){ 0 };
	while (c.left > 0) {
		unsigned int type = get8(&c);
		struct span value = cursor_rest(&c);

		if (type <= last || type >= end || !get_value(&c, af, type))
			return false;
		value.len -= c.left;
		flow->values[last = type] = value;
	}
	return last != 0;
}

static struct flow
flow_of(const struct family *f, const uint8_t *key)
{
	struct flow flow;

	parse_components(&flow, f->af, cursor_over(key + 2, load16(key)));
	return flow;
}

void
flow_make_key(uint8_t key[KEY_MAX], struct span components)
{
	memset(key, 0, KEY_MAX);
	store16(key, components.len);
	memcpy(key + 2, components.data, components.len);
}

/*
 * A faulty NLRI is skipped. All of its octets identify the route, so a faulty
 * one cannot be meant to replace a valid route.
 */
static enum nlri_result
get(const struct family *f, struct cursor *c, uint8_t *key)
{
	size_t len = get8(c);
	struct cursor body;
	struct flow flow;

	if (len >= LONG_LENGTH)
		len = (len - LONG_LENGTH) << 8 | get8(c);
	body = get_cursor(c, len);
	if (c->overrun)
		return NLRI_MALFORMED;
	if (len > FLOW_SIZE_MAX || !parse_components(&flow, f->af, body))
		return NLRI_UNUSABLE;
	flow_make_key(key, cursor_rest(&body));
	return NLRI_READ;
}

static void
put(const struct family *f UNUSED, struct buf *out, const uint8_t *key)
{
	size_t len = load16(key);

	if (len < LONG_LENGTH)
		put8(out, len);
	else
		put16(out, LONG_LENGTH << 8 | len);
	put_bytes(out, key + 2, len);
}

static struct prefix
destination(const struct family *f, const uint8_t *key)
{
	struct cursor c = cursor_on(flow_of(f, key).values[FLOW_DESTINATION]);
	struct prefix prefix;
	unsigned int offset;

	if (!get_prefix(&c, f->af, &prefix, &offset) || offset > 0)
		return (struct prefix){ 0 };
	return prefix;
}

/* Consumes the next term and returns true, if that term has this operator. */
static bool
accept_term(struct cursor *c, uint8_t op, struct flow_term *term)
{
	struct cursor ahead = *c;

	*term = get_term(&ahead);
	if (ahead.overrun || (term->op & (FLOW_AND | COMPARISON)) != op)
		return false;
	*c = ahead;
	return true;
}

static void
format_numbers(struct buf *out, struct span value)
{
	static const char *const signs[] = { "false ", "", "> ", ">= ", "< ",
		"<= ", "!= ", "true " };
	const char *separator = "";
	struct flow_term high;

	buf_printf(out, " {");
	for (struct cursor c = cursor_on(value); c.left > 0; separator = ",") {
		struct flow_term t = get_term(&c);

		buf_printf(out, "%s ",
		    *separator != '\0' && (t.op & FLOW_AND) ? " and" :
							      separator);
		if ((t.op & COMPARISON) == (FLOW_GREATER | FLOW_EQUAL) &&
		    accept_term(&c, FLOW_AND | FLOW_LESS | FLOW_EQUAL, &high))
			buf_printf(out, "%ju - %ju", (uintmax_t)t.value,
			    (uintmax_t)high.value);
		else
			buf_printf(out, "%s%ju", signs[t.op & COMPARISON],
			    (uintmax_t)t.value);
	}
	buf_printf(out, " }");
}

static void
format_letters(struct buf *out, const char *letters, uint64_t bits)
{
	if (bits == 0 || bits >> strlen(letters) != 0) {
		buf_printf(out, "0x%jx", (uintmax_t)bits);
		return;
	}
	for (; bits != 0; bits >>= 1, letters++)
		if (bits & 1)
			put8(out, *letters);
}

/*
 * Appends a bitmask component. It uses the short form, such as "S/SA", if the
 * component only names flags that must be set and flags that must be clear.
 */
static void
format_flags(struct buf *out, struct span value, const char *letters)
{
	static const char *const tests[] = { "any", "all", "none", "not-all" };
	struct cursor c = cursor_on(value);
	struct flow_term set, clear;
	const char *separator = "";

	if (!accept_term(&c, FLOW_ALL, &set))
		set.value = 0;
	if (!accept_term(&c, (set.value != 0 ? FLOW_AND : 0) | FLOW_NOT,
		&clear))
		clear.value = 0;
	if (c.left == 0 && (set.value & clear.value) == 0) {
		put8(out, ' ');
		if (set.value != 0)
			format_letters(out, letters, set.value);
		put8(out, '/');
		format_letters(out, letters, set.value | clear.value);
		return;
	}
	buf_printf(out, " {");
	for (c = cursor_on(value); c.left > 0; separator = ",") {
		struct flow_term t = get_term(&c);

		buf_printf(out, "%s %s ",
		    *separator != '\0' && (t.op & FLOW_AND) ? " and" :
							      separator,
		    tests[t.op & (FLOW_NOT | FLOW_ALL)]);
		format_letters(out, letters, t.value);
	}
	buf_printf(out, " }");
}

static void
format_endpoint(struct buf *out, const char *keyword, unsigned int af,
    struct span address, struct span ports)
{
	struct cursor c = cursor_on(address);
	struct prefix prefix;
	unsigned int offset;

	if (address.len + ports.len > 0)
		buf_printf(out, " %s", keyword);
	if (get_prefix(&c, af, &prefix, &offset))
		buf_printf(out, " %s", PREFIX_TEXT(&prefix));
	if (offset > 0)
		buf_printf(out, " offset %u", offset);
	if (ports.len > 0) {
		buf_printf(out, " port");
		format_numbers(out, ports);
	}
}

/*
 * Appends a flowspec rule, with the keywords of bgpd.conf where there are any.
 */
static void
format(const struct family *f, struct buf *out, const uint8_t *key)
{
	static const struct {
		enum flow_type type;
		const char *name, *letters;
	} rows[] = {
		{ FLOW_PORT, "either-port", NULL },
		{ FLOW_PROTOCOL, "proto", NULL },
		{ FLOW_ICMP_TYPE, "icmp-type", NULL },
		{ FLOW_ICMP_CODE, "icmp-code", NULL },
		{ FLOW_TCP_FLAGS, "flags", TCP_FLAG_LETTERS },
		{ FLOW_LENGTH, "length", NULL },
		{ FLOW_DSCP, "dscp", NULL },
		{ FLOW_FRAGMENT, "fragment", FRAGMENT_LETTERS },
		{ FLOW_LABEL, "flow-label", NULL },
	};
	struct flow flow = flow_of(f, key);
	const struct span *values = flow.values;

	buf_printf(out, f->af == AF_INET ? "inet" : "inet6");
	format_endpoint(out, "from", f->af, values[FLOW_SOURCE],
	    values[FLOW_SOURCE_PORT]);
	format_endpoint(out, "to", f->af, values[FLOW_DESTINATION],
	    values[FLOW_DESTINATION_PORT]);
	for (size_t i = 0; i < nitems(rows); i++) {
		if (values[rows[i].type].len == 0)
			continue;
		buf_printf(out, " %s", rows[i].name);
		if (rows[i].letters != NULL)
			format_flags(out, values[rows[i].type],
			    rows[i].letters);
		else
			format_numbers(out, values[rows[i].type]);
	}
}

const struct codec codec_flow = { get, get, put, format, NULL, destination };
