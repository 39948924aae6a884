#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "common/addr.h"
#include "common/wire/community.h"

enum ext_type {
	EXT_AS2 = 0x00,
	EXT_IPV4 = 0x01,
	EXT_AS4 = 0x02,
	EXT_OPAQUE = 0x03,
	EXT_EVPN = 0x06,
	EXT_OVS = EXT_OPAQUE | EXT_NON_TRANSITIVE, /* RFC 8097 */
};

/*
 * An extended community with a global and a local administrator is called a
 * pair here. These bits of the type octet say which kind of global
 * administrator it has: a two-octet AS, an IPv4 address or a four-octet AS.
 */
#define EXT_PAIR_BITS 0x03
#define OPAQUE_MAX    0xffffffffffffULL

/*
 * The flowspec actions of RFC 8955 section 7 are pairs with the top bit of the
 * type set. A pattern keeps that bit in its subtype, so that EXT_ANY and
 * EXT_BY_SIZE work for them as they do for ordinary pairs.
 */
#define EXT_GENERIC   0x80
#define GENERIC(code) (EXT_GENERIC << 8 | (code))

static const struct subtype {
	const char *name;
	uint8_t type;
	uint16_t code;
} subtypes[] = {
	{ "bdc", EXT_AS2, 0x08 },
	{ "bdc", EXT_AS4, 0x08 },
	{ "cost", EXT_OPAQUE | EXT_NON_TRANSITIVE, EXT_COST_SUBTYPE },
	{ "cost-transitive", EXT_OPAQUE, EXT_COST_SUBTYPE },
	{ "defgw", EXT_OPAQUE, 0x0d },
	{ "esi-lab", EXT_EVPN, 0x01 },
	{ "esi-rt", EXT_EVPN, 0x02 },
	{ "flow-action", EXT_AS2, GENERIC(0x07) },
	{ "flow-dscp", EXT_AS2, GENERIC(0x09) },
	{ "flow-pps", EXT_AS2, GENERIC(0x0c) },
	{ "flow-rate", EXT_AS2, GENERIC(0x06) },
	{ "flow-rt-redir", EXT_AS2, GENERIC(0x08) },
	{ "flow-rt-redir", EXT_IPV4, GENERIC(0x08) },
	{ "flow-rt-redir", EXT_AS4, GENERIC(0x08) },
	{ "l2vid", EXT_AS2, 0x0a },
	{ "l2vid", EXT_IPV4, 0x0a },
	{ "mac-mob", EXT_EVPN, 0x00 },
	{ "odi", EXT_AS2, 0x05 },
	{ "odi", EXT_IPV4, 0x05 },
	{ "odi", EXT_AS4, 0x05 },
	{ "ori", EXT_IPV4, 0x07 },
	{ "ort", EXT_OPAQUE, 0x06 },
	{ "ovs", EXT_OVS, 0x00 },
	{ "rt", EXT_AS2, 0x02 },
	{ "rt", EXT_IPV4, 0x02 },
	{ "rt", EXT_AS4, 0x02 },
	{ "soo", EXT_AS2, 0x03 },
	{ "soo", EXT_IPV4, 0x03 },
	{ "soo", EXT_AS4, 0x03 },
	{ "srcas", EXT_AS2, 0x09 },
	{ "srcas", EXT_AS4, 0x09 },
	{ "vrfri", EXT_IPV4, 0x0b },
};

static const struct {
	const char *name;
	uint32_t value;
} well_known[] = {
	{ "GRACEFUL_SHUTDOWN", GRACEFUL_SHUTDOWN },
	{ "BLACKHOLE", 0xffff029a }, /* RFC 7999 */
	{ "NO_EXPORT", NO_EXPORT }, { "NO_ADVERTISE", NO_ADVERTISE },
	{ "NO_EXPORT_SUBCONFED", NO_EXPORT_SUBCONFED },
	{ "NO_PEER", 0xffffff04 }, /* RFC 3765 */
};

static const char *const sources[] = {
	[FROM_ANY] = "*",
	[FROM_NEIGHBOR_AS] = "neighbor-as",
	[FROM_LOCAL_AS] = "local-as",
};

static const char *const cost_points[] = {
	[COST_AFTER_ORIGIN] = "origin",
	[COST_AFTER_AS_PATH] = "as-path",
	[COST_AFTER_MED] = "med",
	[COST_AFTER_LOCALPREF] = "localpref",
	[COST_ABSOLUTE] = "absolute",
	[COST_AFTER_IGP] = "igp",
	[COST_AFTER_EXTERNAL] = "external",
	[COST_AFTER_BGP_ID] = "bgp-id",
};

static const char *const ovs_states[] = { "valid", "not-found", "invalid" };

/* The offset and size on the wire of each field. An absent field has size 0. */
struct layout {
	struct {
		uint8_t at, size;
	} field[3];
};

static bool
is_pair(unsigned int type)
{
	return type == EXT_BY_SIZE || (type & ~EXT_NON_TRANSITIVE) <= EXT_AS4;
}

static struct layout
layout_of(enum community_kind kind, unsigned int type)
{
	if (kind == COMMUNITY_BASIC)
		return (struct layout){ { { 0, 2 }, { 2, 2 } } };
	if (kind == COMMUNITY_LARGE)
		return (struct layout){ { { 0, 4 }, { 4, 4 }, { 8, 4 } } };
	if ((type & ~EXT_NON_TRANSITIVE) == EXT_AS2)
		return (struct layout){ { { 2, 2 }, { 4, 4 } } };
	if (is_pair(type))
		return (struct layout){ { { 2, 4 }, { 6, 2 } } };
	/*
	 * An opaque value has 48 bits. Field 0 is the low 32, and field 2 the
	 * high 16.
	 */
	return (struct layout){ { { 4, 4 }, { 0, 0 }, { 2, 2 } } };
}

/*
 * Returns the subtype of this type that has this name, or this code if `name`
 * is NULL. The type EXT_ANY stands for any type of pair. It returns NULL if
 * there is none.
 */
static const struct subtype *
find_subtype(const char *name, unsigned int code, unsigned int type)
{
	for (size_t i = 0; i < nitems(subtypes); i++) {
		const struct subtype *s = &subtypes[i];

		if (name != NULL ? strcasecmp(name, s->name) != 0 :
				   code != s->code)
			continue;
		if (type == s->type || (type == EXT_ANY && is_pair(s->type)) ||
		    (type == EXT_BY_SIZE && s->type == EXT_AS4))
			return s;
	}
	return NULL;
}

static bool
parse_field(struct community_pattern *p, int i, const char *text, uint32_t max)
{
	for (size_t source = FROM_ANY; source < nitems(sources); source++)
		if (strcasecmp(text, sources[source]) == 0) {
			p->source[i] = source;
			return true;
		}
	return as_parse(text, &p->value[i]) && p->value[i] <= max;
}

static bool
parse_fields(struct community_pattern *p, char *text, int count, uint32_t max)
{
	for (int i = 0; i < count; i++)
		if (text == NULL || !parse_field(p, i, strsep(&text, ":"), max))
			return false;
	return text == NULL;
}

static const char *
parse_basic(struct community_pattern *p, char *text)
{
	for (size_t i = 0; i < nitems(well_known); i++)
		if (strcasecmp(text, well_known[i].name) == 0) {
			p->value[0] = well_known[i].value >> 16;
			p->value[1] = well_known[i].value & 0xffff;
			return NULL;
		}
	return parse_fields(p, text, 2, UINT16_MAX) ?
	    NULL :
	    "expected a well-known community, or two numbers up to 65535 as in 64496:1";
}

static const char *
parse_pair(struct community_pattern *p, char *text)
{
	const char *global = strsep(&text, ":");
	struct addr a;

	if (text == NULL)
		return "expected AS:number, address:number or *";
	if (addr_parse(global, &a)) {
		p->ext_type = EXT_IPV4;
		p->value[0] = load32(a.bytes);
	} else if (!parse_field(p, 0, global, UINT32_MAX) ||
	    p->source[0] == FROM_ANY) {
		return "expected an AS number or an IPv4 address before the colon";
	} else if (p->source[0] != FROM_VALUE) {
		p->ext_type = EXT_BY_SIZE;
	} else if (p->value[0] > UINT16_MAX || strchr(global, '.') != NULL) {
		p->ext_type = EXT_AS4;
	}
	if (p->ext_type == EXT_IPV4 || p->ext_type == EXT_AS4)
		return parse_field(p, 1, text, UINT16_MAX) ?
		    NULL :
		    "expected a number up to 65535 after the colon";
	return parse_field(p, 1, text, UINT32_MAX) ?
	    NULL :
	    "expected a number up to 4294967295 after the colon";
}

static bool
is_cost(const struct community_pattern *p)
{
	return community_is_cost((uint8_t[]){ p->ext_type, p->ext_subtype });
}

static const char *
parse_cost(struct community_pattern *p, char *text)
{
	const char *name = strsep(&text, ":"), *id_text = strsep(&text, ":");
	uint32_t point = 0, id;

	for (size_t i = 0; i < nitems(cost_points); i++)
		if (cost_points[i] != NULL &&
		    strcasecmp(name, cost_points[i]) == 0)
			point = i;
	if (text == NULL || (point == 0 && !as_parse(name, &point)) ||
	    point > UINT8_MAX || !as_parse(id_text, &id) || id > UINT8_MAX ||
	    !as_parse(text, &p->value[0]))
		return "expected a point, an id up to 255 and a cost, as in igp:1:100";
	p->value[2] = point << 8 | id;
	return NULL;
}

static const char *
parse_opaque(struct community_pattern *p, char *text)
{
	unsigned long long value;
	char *end;

	if (is_cost(p))
		return parse_cost(p, text);
	if (p->ext_type == EXT_OVS) {
		for (size_t i = 0; i < nitems(ovs_states); i++)
			if (strcasecmp(text, ovs_states[i]) == 0) {
				p->value[0] = i;
				return NULL;
			}
		return "expected valid, not-found or invalid";
	}
	value = strtoull(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
	if (!isdigit((unsigned char)*text) || *end != '\0' ||
	    value > OPAQUE_MAX)
		return "expected a number of up to 48 bits";
	p->value[0] = value & UINT32_MAX;
	p->value[2] = value >> 32;
	return NULL;
}

static const char *
parse_ext(struct community_pattern *p, const char *name, char *text)
{
	const struct subtype *s = subtypes;
	bool any = strcmp(text, "*") == 0;
	const char *error;

	if (any)
		memset(p->source, FROM_ANY, sizeof(p->source));
	if (strcmp(name, "*") == 0) {
		p->ext_type = p->ext_subtype = EXT_ANY;
		return any ? NULL : "expected * after the subtype *";
	}
	while (strcasecmp(name, s->name) != 0)
		if (++s == subtypes + nitems(subtypes))
			return "expected a subtype such as rt or soo";
	p->ext_subtype = s->code;
	if (!is_pair(s->type)) {
		p->ext_type = s->type;
		return any ? NULL : parse_opaque(p, text);
	}
	if (any)
		p->ext_type = EXT_ANY;
	else if ((error = parse_pair(p, text)) != NULL)
		return error;
	if (p->ext_type == EXT_BY_SIZE &&
	    find_subtype(name, 0, EXT_AS4) == NULL)
		p->ext_type = EXT_AS2;
	return find_subtype(name, 0, p->ext_type) != NULL ?
	    NULL :
	    "expected a kind of value that this subtype has";
}

const char *
community_parse(struct community_pattern *p, enum community_kind kind,
    const char *subtype, const char *text)
{
	char copy[64];

	*p = (struct community_pattern){ .kind = kind };
	if (strlcpy(copy, text, sizeof(copy)) >= sizeof(copy))
		return "expected a community";
	if (kind == COMMUNITY_BASIC)
		return parse_basic(p, copy);
	if (kind == COMMUNITY_EXT)
		return parse_ext(p, subtype, copy);
	return parse_fields(p, copy, 3, UINT32_MAX) ?
	    NULL :
	    "expected three numbers up to 4294967295 as in 64496:1:2";
}

static void
format_fields(struct buf *out, const struct community_pattern *p, int first,
    int end)
{
	for (int i = first; i < end; i++) {
		if (i > 0)
			put8(out, ':');
		if (p->source[i] == FROM_VALUE)
			buf_printf(out, "%u", p->value[i]);
		else
			buf_printf(out, "%s", sources[p->source[i]]);
	}
}

static void
format_basic(struct buf *out, const struct community_pattern *p)
{
	if (p->source[0] == FROM_VALUE && p->source[1] == FROM_VALUE)
		for (size_t i = 0; i < nitems(well_known); i++)
			if (well_known[i].value ==
			    (p->value[0] << 16 | p->value[1])) {
				buf_printf(out, "%s", well_known[i].name);
				return;
			}
	format_fields(out, p, 0, 2);
}

static void
format_cost(struct buf *out, const struct community_pattern *p)
{
	uint32_t point = p->value[2] >> 8;

	if (point < nitems(cost_points) && cost_points[point] != NULL)
		buf_printf(out, "%s", cost_points[point]);
	else
		buf_printf(out, "%u", point);
	buf_printf(out, ":%u:%u", p->value[2] & 0xff, p->value[0]);
}

static void
format_ext(struct buf *out, const struct community_pattern *p)
{
	const struct subtype *s;

	s = find_subtype(NULL, p->ext_subtype, p->ext_type);
	buf_printf(out, "%s ", s != NULL ? s->name : "*");
	if (p->source[0] == FROM_ANY) {
		put8(out, '*');
	} else if (p->ext_type == EXT_IPV4) {
		buf_printf(out, "%s", BGPID_TEXT(p->value[0]));
		format_fields(out, p, 1, 2);
	} else if (is_pair(p->ext_type)) {
		/*
		 * The prefix "0." marks an AS number below 65536 that is
		 * encoded in four octets.
		 */
		if (p->ext_type == EXT_AS4 && p->value[0] <= UINT16_MAX)
			buf_printf(out, "0.");
		format_fields(out, p, 0, 2);
	} else if (is_cost(p)) {
		format_cost(out, p);
	} else if (p->ext_type == EXT_OVS && p->value[2] == 0 &&
	    p->value[0] < nitems(ovs_states)) {
		buf_printf(out, "%s", ovs_states[p->value[0]]);
	} else {
		buf_printf(out, "0x%llx",
		    (unsigned long long)p->value[2] << 32 | p->value[0]);
	}
}

void
community_pattern_format(struct buf *out, const struct community_pattern *p)
{
	if (p->kind == COMMUNITY_BASIC)
		format_basic(out, p);
	else if (p->kind == COMMUNITY_EXT)
		format_ext(out, p);
	else
		format_fields(out, p, 0, 3);
}

bool
community_resolve(const struct community_pattern *p, uint32_t neighbor_as,
    uint32_t local_as, struct community_mask *m)
{
	unsigned int type = p->ext_type;
	uint32_t value[3];
	struct layout layout;

	*m = (struct community_mask){ 0 };
	for (int i = 0; i < 3; i++)
		value[i] = p->source[i] == FROM_NEIGHBOR_AS ? neighbor_as :
		    p->source[i] == FROM_LOCAL_AS	    ? local_as :
							      p->value[i];
	if (type == EXT_BY_SIZE)
		type = value[0] > UINT16_MAX ? EXT_AS4 : EXT_AS2;
	if (p->kind == COMMUNITY_EXT && p->ext_subtype != EXT_ANY) {
		m->value[0] = (type & 0xff) | p->ext_subtype >> 8;
		m->mask[0] = type == EXT_ANY ? 0xff ^ EXT_PAIR_BITS : 0xff;
		m->value[1] = p->ext_subtype & 0xff;
		m->mask[1] = 0xff;
	}
	layout = layout_of(p->kind, type);
	for (int i = 0; i < 3; i++) {
		size_t at = layout.field[i].at, size = layout.field[i].size;

		if (size == 0 || p->source[i] == FROM_ANY)
			continue;
		if (size == 4)
			store32(m->value + at, value[i]);
		else if (value[i] <= UINT16_MAX)
			store16(m->value + at, value[i]);
		else
			return false;
		memset(m->mask + at, 0xff, size);
	}
	return true;
}

uint32_t
community_field(enum community_kind kind, const uint8_t *community, int field)
{
	struct layout layout = layout_of(kind, community[0] & ~EXT_GENERIC);
	const uint8_t *at = community + layout.field[field].at;
	size_t size = layout.field[field].size;

	return size == 4 ? load32(at) : size == 2 ? load16(at) : 0;
}

void
community_format(struct buf *out, enum community_kind kind,
    const uint8_t *community)
{
	struct community_pattern p = { .kind = kind };

	if (kind == COMMUNITY_EXT) {
		p.ext_type = community[0] & ~EXT_GENERIC;
		p.ext_subtype = (community[0] & EXT_GENERIC) << 8 |
		    community[1];
		if (find_subtype(NULL, p.ext_subtype, p.ext_type) == NULL) {
			buf_printf(out, "0x%08x%08x", load32(community),
			    load32(community + 4));
			return;
		}
	}
	for (int i = 0; i < 3; i++)
		p.value[i] = community_field(kind, community, i);
	community_pattern_format(out, &p);
}
