/*
 * This file decodes an OPEN and its capabilities for display, as in `bgpctl
 * monitor`. Unlike open.c, it shows what is damaged or unsupported too.
 */
#include "common/wire/describer.h"
#include "common/wire/open.h"

#define OPEN_FIXED_LEN	       9
#define PARAMETER_CAPABILITIES 2
#define PARAMETER_EXTENDED     255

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

/*
 * Adds a list of families, each with one further octet that is shown as `key`.
 */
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

/* Reads a software version, with or without a length octet before the text. */
static bool
read_version(struct describer *d, struct cursor *c)
{
	struct cursor counted = *c;

	if (get8(&counted) + 1UL == c->left)
		*c = counted;
	if (!utf8_valid(cursor_rest(c)))
		return false;
	emit(d,
	    (struct detail){ DETAIL_UNTRUSTED, "value",
		.text = get_span(c, c->left) });
	return true;
}

/* The value of a capability that has no row here is shown as raw octets. */
static reader *const value_readers[UINT8_MAX + 1] = {
	[1] = read_multiprotocol,
	[9] = read_role,
	[64] = read_restart,
	[65] = read_number,
	[69] = read_add_path,
	[75] = read_version,
};

/* We only name these capabilities. capability_defs[] names those we support. */
static const char *const unsupported_names[UINT8_MAX + 1] = {
	[3] = "outbound route filtering",
	[7] = "BGPsec",
	[8] = "multiple labels",
	[67] = "dynamic capabilities",
	[71] = "long-lived graceful restart",
	[73] = "host name",
	[76] = "paths limit",
	[128] = "prestandard route refresh",
};

const char *
describe_capability(uint8_t code)
{
	enum capability cap = capability_with_code(code);

	return cap < CAP_COUNT ? capability_defs[cap].name :
				 unsupported_names[code];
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
		const char *name = describe_capability(w.code);

		enter(d, DETAIL_OBJECT, NULL);
		add_string(d, "name", name != NULL ? name : "unknown");
		add_number(d, "code", w.code);
		add_number(d, "length", (int64_t)w.value.len);
		add_part(d, value_readers[w.code], w.value);
		leave(d);
	}
	leave(d);
	return !w.parameters.overrun && !w.list.overrun;
}

bool
describe_open(struct describer *d, struct cursor *c)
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
