/*
 * Describes an UPDATE: the decoder's verdict, the attributes and the routes.
 * The read functions are the `describe` column of ATTRIBUTE_TABLE. They must
 * check lengths themselves, because they are also given malformed attributes.
 */
#include "common/wire/aspath.h"
#include "common/wire/community.h"
#include "common/wire/describer.h"
#include "common/wire/diagnostic.h"
#include "common/wire/nlri.h"

static void
add_address(struct describer *d, const char *key, unsigned int af,
    const uint8_t *bytes)
{
	struct addr addr = addr_make(af, bytes);

	add_string(d, key, ADDR_TEXT(&addr));
}

static bool
read_address(struct describer *d, struct cursor *c)
{
	if (c->left != 4)
		return false;
	add_string(d, "value", BGPID_TEXT(get32(c)));
	return true;
}

/* Appends a route's key as text, and its labels if it is announced. */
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

/*
 * Reads one NLRI. In a labeled family, a withdrawal has either the
 * compatibility value of RFC 8277 or, from some speakers, the announcement's
 * whole label stack.
 */
static enum nlri_result
get_nlri(const struct family *family, struct cursor *c, uint8_t *key,
    bool announced)
{
	struct cursor ahead = *c;
	uint8_t label[MPLS_SIZE];

	get8(&ahead);
	if (!announced && get_bytes(&ahead, label, sizeof(label)) &&
	    mpls_is_compatibility(label))
		return nlri_get(family, c, key);
	return nlri_get_announced(family, c, key);
}

/* Adds the list of routes, and returns the bytes after the last valid one. */
static struct span
add_prefixes(struct describer *d, bool announced, const struct family *family,
    struct span nlri)
{
	bool has_path_id = nlri_has_path_id(&d->context->decode_opts, family);
	uint8_t key[KEY_MAX];

	enter(d, DETAIL_LIST, announced ? "announced" : "withdrawn");
	for (struct cursor c = cursor_on(nlri); c.left > 0;) {
		uint32_t path_id = has_path_id ? get32(&c) : 0;
		enum nlri_result result = get_nlri(family, &c, key, announced);

		if (result == NLRI_MALFORMED)
			break;
		if (result == NLRI_READ)
			write_nlri(&d->text, family, key, announced);
		if (result == NLRI_READ && has_path_id)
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
add_as_path(struct describer *d, struct span path, bool as4)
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
	return add_as_path(d, get_span(c, c->left),
	    d->context->decode_opts.as4);
}

static bool
read_as4_path(struct describer *d, struct cursor *c)
{
	return add_as_path(d, get_span(c, c->left), true);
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

/* clang-format off */
#define READER(type, code, name, flags, part, scope, length, if_malformed, \
    subcode, decode, encode, describe) \
	[type] = (describe),

static reader *const readers[UINT8_MAX + 1] = { ATTRIBUTE_TABLE(READER) };
/* clang-format on */

static void
add_attribute(struct describer *d, const struct attribute *a)
{
	const char *name = attribute_name(a->type);
	reader *read = readers[a->type];

	if (name == NULL && a->type != 0 &&
	    a->type == d->context->decode_opts.diagnostic_code &&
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

/*
 * Adds the list of attributes, and returns the bytes after the last whole one.
 */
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
	    verdicts[update_decode(&u, body, &d->context->decode_opts)]);
	if (u.fault.problem != NULL) {
		update_fault_describe(&d->text, &u.fault);
		add_written(d, "problem");
	}
	update_free(&u);
}

bool
describe_update(struct describer *d, struct cursor *c)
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
