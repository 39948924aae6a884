/*
 * Each part of a message has a function that reads it through a cursor and
 * says whether it could. What it could not read is shown in hexadecimal as
 * `unreadable`, so that nothing is hidden from somebody who hunts a fault.
 */
#include "common/text.h"
#include "common/wire/aspath.h"
#include "common/wire/community.h"
#include "common/wire/describe.h"
#include "common/wire/diagnostic.h"
#include "common/wire/message.h"

#define OPEN_FIXED_LEN	       9
#define PARAMETER_CAPABILITIES 2
#define PARAMETER_EXTENDED     255

struct describer {
	const struct describe_context *context;
	void (*take)(const struct detail *, void *);
	void *arg;
	struct buf text; /* of the field that is being made */
};

typedef bool reader(struct describer *, struct cursor *);

static void
emit(struct describer *d, struct detail detail)
{
	d->take(&detail, d->arg);
}

static void
enter(struct describer *d, enum detail_kind kind, const char *key)
{
	emit(d, (struct detail){ .kind = kind, .key = key });
}

static void
leave(struct describer *d)
{
	emit(d, (struct detail){ .kind = DETAIL_END });
}

static void
add_number(struct describer *d, const char *key, int64_t number)
{
	emit(d, (struct detail){ DETAIL_NUMBER, key, .number = number });
}

static void
add_string(struct describer *d, const char *key, const char *s)
{
	emit(d, (struct detail){ DETAIL_TEXT, key, .text = text_span(s) });
}

/* Adds what has been written to `d->text`. */
static void
add_written(struct describer *d, const char *key)
{
	add_string(d, key, buf_string(&d->text));
	d->text.len = 0;
}

static void
add_hex(struct describer *d, const char *key, struct span bytes)
{
	text_hex(&d->text, bytes);
	if (bytes.len > 0)
		add_written(d, key);
}

static void
add_address(struct describer *d, const char *key, unsigned int af,
    const uint8_t *bytes)
{
	struct addr addr = addr_make(af, bytes);

	add_string(d, key, ADDR_TEXT(&addr));
}

static void
add_family(struct describer *d, uint16_t afi, uint8_t safi)
{
	describe_family(&d->text, afi, safi);
	add_written(d, "family");
}

/* A reader that fails has the whole shown; one that stops early, the rest. */
static void
add_part(struct describer *d, reader *read, struct span part)
{
	struct cursor c = cursor_on(part);

	if (read == NULL)
		add_hex(d, "data", part);
	else if (!read(d, &c) || c.overrun)
		add_hex(d, "unreadable", part);
	else
		add_hex(d, "unreadable", cursor_rest(&c));
}

static bool
read_number(struct describer *d, struct cursor *c)
{
	if (c->left != 4)
		return false;
	add_number(d, "value", get32(c));
	return true;
}

static bool
read_address(struct describer *d, struct cursor *c)
{
	if (c->left != 4)
		return false;
	add_string(d, "value", BGPID_TEXT(get32(c)));
	return true;
}

void
describe_family(struct buf *b, uint16_t afi, uint8_t safi)
{
	const struct family *family = family_find(afi, safi);

	if (family != NULL)
		buf_printf(b, "%s", family->name);
	else
		buf_printf(b, "AFI %u SAFI %u", afi, safi);
}

static bool
read_multiprotocol(struct describer *d, struct cursor *c)
{
	uint16_t afi;

	if (c->left != 4)
		return false;
	afi = get16(c);
	get8(c); /* reserved */
	add_family(d, afi, get8(c));
	return true;
}

static bool
read_role(struct describer *d, struct cursor *c)
{
	add_string(d, "value", role_name(1 + get8(c)));
	return true;
}

/* Families, each with an octet that `key` names. */
static bool
add_tuples(struct describer *d, struct cursor *c, const char *key)
{
	enter(d, DETAIL_LIST, "families");
	while (c->left >= 4) {
		uint16_t afi = get16(c);

		enter(d, DETAIL_OBJECT, NULL);
		add_family(d, afi, get8(c));
		emit(d, (struct detail){ DETAIL_BITS, key, .number = get8(c) });
		leave(d);
	}
	leave(d);
	return true;
}

static bool
read_restart(struct describer *d, struct cursor *c)
{
	uint16_t head = get16(c);

	emit(d, (struct detail){ DETAIL_BITS, "flags", .number = head >> 12 });
	add_number(d, "restart_time", head & 0xfff);
	return add_tuples(d, c, "flags");
}

static bool
read_add_path(struct describer *d, struct cursor *c)
{
	return add_tuples(d, c, "mode");
}

/* With a length octet before the text, or without. */
static bool
read_version(struct describer *d, struct cursor *c)
{
	struct cursor counted = *c;

	if (get8(&counted) + 1UL == c->left)
		*c = counted;
	if (!utf8_valid(cursor_rest(c)))
		return false;
	emit(d,
	    (struct detail){ DETAIL_OUTSIDE, "value",
		.text = get_span(c, c->left) });
	return true;
}

static const struct {
	const char *name;
	reader *read;
} capabilities[UINT8_MAX + 1] = {
	[1] = { "multiprotocol", read_multiprotocol },
	[2] = { "route refresh", NULL },
	[3] = { "outbound route filtering", NULL },
	[5] = { "extended next hop", NULL },
	[6] = { "extended messages", NULL },
	[7] = { "BGPsec", NULL },
	[8] = { "multiple labels", NULL },
	[9] = { "role", read_role },
	[64] = { "graceful restart", read_restart },
	[65] = { "four-octet AS numbers", read_number },
	[67] = { "dynamic capabilities", NULL },
	[69] = { "additional paths", read_add_path },
	[70] = { "enhanced route refresh", NULL },
	[71] = { "long-lived graceful restart", NULL },
	[73] = { "host name", NULL },
	[75] = { "software version", read_version },
	[76] = { "paths limit", NULL },
	[128] = { "prestandard route refresh", NULL },
};

const char *
describe_capability(uint8_t code)
{
	return capabilities[code].name;
}

struct capability_walk
capability_walk_open(struct span body)
{
	struct cursor c = cursor_on(body), ahead;
	struct capability_walk w = { 0 };
	size_t len;

	get_span(&c, OPEN_FIXED_LEN);
	len = get8(&c);
	ahead = c;
	if (len != 0 && get8(&ahead) == PARAMETER_EXTENDED) {
		w.extended = true;
		c = ahead;
		len = get16(&c);
	}
	w.parameters = c;
	w.parameters.overrun |= len != c.left;
	return w;
}

bool
capability_walk_next(struct capability_walk *w)
{
	struct cursor *c = &w->parameters;

	while (w->list.left == 0 && c->left > 0 && !w->list.overrun) {
		uint8_t type = get8(c);

		w->list = get_cursor(c, w->extended ? get16(c) : get8(c));
		w->list.overrun = type != PARAMETER_CAPABILITIES;
	}
	if (w->list.left == 0 || w->list.overrun)
		return false;
	w->code = get8(&w->list);
	w->value = get_span(&w->list, get8(&w->list));
	return !w->list.overrun;
}

static bool
add_capabilities(struct describer *d, struct capability_walk w)
{
	enter(d, DETAIL_LIST, "capabilities");
	while (capability_walk_next(&w)) {
		const char *name = capabilities[w.code].name;

		enter(d, DETAIL_OBJECT, NULL);
		add_string(d, "name", name != NULL ? name : "unknown");
		add_number(d, "code", w.code);
		add_number(d, "length", (int64_t)w.value.len);
		add_part(d, capabilities[w.code].read, w.value);
		leave(d);
	}
	leave(d);
	return !w.parameters.overrun && !w.list.overrun;
}

static bool
read_open(struct describer *d, struct cursor *c)
{
	struct capability_walk w = capability_walk_open(cursor_rest(c));

	if (c->left < OPEN_FIXED_LEN)
		return false;
	add_number(d, "version", get8(c));
	add_number(d, "as", get16(c));
	add_number(d, "holdtime", get16(c));
	add_string(d, "bgpid", BGPID_TEXT(get32(c)));
	if (w.extended)
		add_string(d, "form", "extended");
	get_span(c, c->left);
	return add_capabilities(d, w);
}

static void
write_nlri(struct buf *text, const struct family *family, const uint8_t *key,
    bool announced)
{
	size_t len;

	key_describe(text, family, key);
	if (!announced || family->payload_size == 0)
		return;
	put8(text, ' ');
	len = text->len;
	payload_describe(text, family, key);
	text->len -= text->len == len;
}

/* Returns what follows the last sound prefix. */
static struct span
add_prefixes(struct describer *d, bool announced, const struct family *family,
    struct span nlri)
{
	bool numbered = dialect_numbers(&d->context->dialect, family);
	uint8_t key[KEY_MAX];

	enter(d, DETAIL_LIST, announced ? "announced" : "withdrawn");
	for (struct cursor c = cursor_on(nlri); c.left > 0;) {
		uint32_t path_id = numbered ? get32(&c) : 0;
		enum nlri_result result = nlri_get(family, &c, key);

		if (result == NLRI_MALFORMED)
			break;
		if (result == NLRI_READ)
			write_nlri(&d->text, family, key, announced);
		if (result == NLRI_READ && numbered)
			buf_printf(&d->text, "#%u", path_id);
		if (result == NLRI_READ)
			add_written(d, NULL);
		else
			add_hex(d, NULL,
			    (struct span){ nlri.data, nlri.len - c.left });
		nlri = cursor_rest(&c);
	}
	leave(d);
	return nlri;
}

static bool
read_origin(struct describer *d, struct cursor *c)
{
	uint8_t origin = get8(c);

	if (!cursor_done(c) || origin > ORIGIN_INCOMPLETE)
		return false;
	add_string(d, "value", origin_name(origin));
	return true;
}

static bool
add_path(struct describer *d, struct span path, bool as4)
{
	struct buf wide = { 0 };

	if (aspath_check(path, as4 ? 4 : 2) != NULL)
		return false;
	if (!as4)
		aspath_widen(&wide, path);
	aspath_format(&d->text, as4 ? path : buf_span(&wide));
	add_written(d, "value");
	buf_free(&wide);
	return true;
}

static bool
read_as_path(struct describer *d, struct cursor *c)
{
	return add_path(d, get_span(c, c->left), d->context->dialect.as4);
}

static bool
read_as4_path(struct describer *d, struct cursor *c)
{
	return add_path(d, get_span(c, c->left), true);
}

static bool
read_aggregator(struct describer *d, struct cursor *c)
{
	if (c->left != 6 && c->left != 8)
		return false;
	add_number(d, "as", c->left == 8 ? get32(c) : get16(c));
	add_string(d, "bgpid", BGPID_TEXT(get32(c)));
	return true;
}

static bool
add_communities(struct describer *d, struct cursor *c, enum community_kind kind)
{
	size_t size = community_size(kind);

	enter(d, DETAIL_LIST, "communities");
	while (c->left >= size) {
		community_format(&d->text, kind, get_span(c, size).data);
		add_written(d, NULL);
	}
	leave(d);
	return true;
}

static bool
read_communities(struct describer *d, struct cursor *c)
{
	return add_communities(d, c, COMMUNITY_BASIC);
}

static bool
read_ext_communities(struct describer *d, struct cursor *c)
{
	return add_communities(d, c, COMMUNITY_EXT);
}

static bool
read_large_communities(struct describer *d, struct cursor *c)
{
	return add_communities(d, c, COMMUNITY_LARGE);
}

static bool
read_cluster_list(struct describer *d, struct cursor *c)
{
	enter(d, DETAIL_LIST, "clusters");
	while (c->left >= 4)
		add_string(d, NULL, BGPID_TEXT(get32(c)));
	leave(d);
	return true;
}

static void
add_nexthop(struct describer *d, uint8_t safi, struct span nexthop)
{
	if (safi == SAFI_VPN && (nexthop.len == 12 || nexthop.len == 24))
		nexthop = (struct span){ nexthop.data + RD_SIZE,
			nexthop.len - RD_SIZE };
	if (nexthop.len == 4)
		add_address(d, "nexthop", AF_INET, nexthop.data);
	else if (nexthop.len == 16 || nexthop.len == 32)
		add_address(d, "nexthop", AF_INET6, nexthop.data);
	else
		add_hex(d, "nexthop_data", nexthop);
	if (nexthop.len == 32)
		add_address(d, "link_local", AF_INET6, nexthop.data + 16);
}

static bool
add_routes(struct describer *d, struct cursor *c, bool announced)
{
	uint16_t afi = get16(c);
	uint8_t safi = get8(c);
	const struct family *family = family_find(afi, safi);
	struct span nexthop = { 0 };

	if (announced) {
		nexthop = get_span(c, get8(c));
		get8(c); /* reserved */
	}
	if (c->overrun)
		return false;
	add_family(d, afi, safi);
	add_nexthop(d, safi, nexthop);
	if (family == NULL)
		add_hex(d, "data", get_span(c, c->left));
	else
		*c = cursor_on(add_prefixes(d, announced, family,
		    cursor_rest(c)));
	return true;
}

static bool
read_mp_reach(struct describer *d, struct cursor *c)
{
	return add_routes(d, c, true);
}

static bool
read_mp_unreach(struct describer *d, struct cursor *c)
{
	return add_routes(d, c, false);
}

static bool
read_diagnostic(struct describer *d, struct cursor *c)
{
	struct diagnostic_element e;

	enter(d, DETAIL_LIST, "elements");
	while (diagnostic_get(c, &e)) {
		enter(d, DETAIL_OBJECT, NULL);
		add_string(d, "bgp_id", BGPID_TEXT(e.bgpid));
		add_number(d, "as", e.as);
		add_number(d, "length", (int64_t)e.whole.len);
		if (e.timestamp != NULL)
			add_number(d, "timestamp_us",
			    diagnostic_load_time(e.timestamp,
				d->context->unix_us));
		if (e.checksum != NULL)
			emit(d,
			    (struct detail){ DETAIL_BITS, "checksum",
				.number = load16(e.checksum) });
		leave(d);
	}
	leave(d);
	return true;
}

static void
add_attribute(struct describer *d, const struct attribute *a)
{
	static reader *const readers[UINT8_MAX + 1] = {
		[ATTR_ORIGIN] = read_origin,
		[ATTR_AS_PATH] = read_as_path,
		[ATTR_NEXT_HOP] = read_address,
		[ATTR_MED] = read_number,
		[ATTR_LOCAL_PREF] = read_number,
		[ATTR_AGGREGATOR] = read_aggregator,
		[ATTR_COMMUNITIES] = read_communities,
		[ATTR_ORIGINATOR_ID] = read_address,
		[ATTR_CLUSTER_LIST] = read_cluster_list,
		[ATTR_MP_REACH] = read_mp_reach,
		[ATTR_MP_UNREACH] = read_mp_unreach,
		[ATTR_EXT_COMMUNITIES] = read_ext_communities,
		[ATTR_AS4_PATH] = read_as4_path,
		[ATTR_AS4_AGGREGATOR] = read_aggregator,
		[ATTR_LARGE_COMMUNITIES] = read_large_communities,
		[ATTR_OTC] = read_number,
	};
	const char *name = attribute_name(a->type);
	reader *read = readers[a->type];

	if (name == NULL && a->type != 0 &&
	    a->type == d->context->dialect.diagnostic_code &&
	    (a->flags & OPTIONAL_TRANSITIVE) == ATTR_OPTIONAL) {
		name = "DIAGNOSTIC";
		read = read_diagnostic;
	}
	enter(d, DETAIL_OBJECT, NULL);
	add_string(d, "name", name != NULL ? name : "unknown");
	emit(d, (struct detail){ DETAIL_BITS, "flags", .number = a->flags });
	add_number(d, "type", a->type);
	add_number(d, "length", (int64_t)a->value.len);
	add_part(d, read, a->value);
	leave(d);
}

/* Returns what follows the last whole attribute. */
static struct span
add_attributes(struct describer *d, struct span list)
{
	struct cursor c = cursor_on(list);
	struct attribute a;

	enter(d, DETAIL_LIST, "attributes");
	while (attribute_get(&c, &a)) {
		add_attribute(d, &a);
		list = cursor_rest(&c);
	}
	leave(d);
	return list;
}

static void
add_verdict(struct describer *d, struct span body)
{
	static const char *const verdicts[] = {
		[VERDICT_OK] = "well-formed",
		[VERDICT_DISCARD] = "attribute discard",
		[VERDICT_WITHDRAW] = "treat-as-withdraw",
		[VERDICT_RESET] = "session reset",
	};
	struct update u = { 0 };

	add_string(d, "verdict",
	    verdicts[update_decode(&u, body, &d->context->dialect)]);
	if (u.fault.problem != NULL) {
		update_fault_describe(&d->text, &u.fault);
		add_written(d, "problem");
	}
	update_free(&u);
}

static bool
read_update(struct describer *d, struct cursor *c)
{
	const struct family *ipv4 = &families[FAMILY_IPV4];
	struct span withdrawn, attributes;

	add_verdict(d, cursor_rest(c));
	withdrawn = get_span(c, get16(c));
	attributes = get_span(c, get16(c));
	if (c->overrun)
		return false;
	add_hex(d, "unreadable_withdrawn",
	    add_prefixes(d, false, ipv4, withdrawn));
	add_hex(d, "unreadable_attributes", add_attributes(d, attributes));
	*c = cursor_on(add_prefixes(d, true, ipv4, cursor_rest(c)));
	return true;
}

static bool
read_notification(struct describer *d, struct cursor *c)
{
	struct notification n;
	struct span words;

	if (c->left < 2)
		return false;
	n = notification_decode(get_span(c, c->left));
	words = notification_shutdown_text(&n);
	add_number(d, "code", n.code);
	add_number(d, "subcode", n.subcode);
	add_string(d, "meaning", NOTIFICATION_NAME(&n));
	if (words.len > 0)
		emit(d,
		    (struct detail){ DETAIL_OUTSIDE, "text", .text = words });
	if (words.len == 0 || n.data.len > 1 + words.len)
		add_hex(d, "data", n.data);
	return true;
}

static bool
read_refresh(struct describer *d, struct cursor *c)
{
	uint16_t afi = get16(c);
	uint8_t subtype = get8(c), safi = get8(c);

	if (c->overrun)
		return false;
	add_family(d, afi, safi);
	add_number(d, "subtype", subtype);
	add_hex(d, "data", get_span(c, c->left));
	return true;
}

void
describe_message(struct span message, const struct describe_context *context,
    void (*take)(const struct detail *, void *), void *arg)
{
	static reader *const readers[UINT8_MAX + 1] = {
		[BGP_OPEN] = read_open,
		[BGP_UPDATE] = read_update,
		[BGP_NOTIFICATION] = read_notification,
		[BGP_ROUTE_REFRESH] = read_refresh,
	};
	struct describer d = { context, take, arg, { 0 } };
	struct cursor c = cursor_on(message), stream = c;
	struct span header = get_span(&c, BGP_HEADER_LEN);
	uint8_t type = header.len > 0 ? message_type_of(header) : 0;
	struct notification error;
	struct message m;

	add_string(&d, "type", message_name(type));
	add_number(&d, "length", (int64_t)message.len);
	if (message_get(&stream, BGP_EXTENDED_MAX, &m, &error) !=
		FRAMING_WHOLE ||
	    stream.left > 0)
		add_hex(&d, "bad_header", c.overrun ? message : header);
	add_part(&d, readers[type], cursor_rest(&c));
	buf_free(&d.text);
}
