#include <assert.h>

#include "common/wire/aspath.h"
#include "common/wire/family.h"
#include "bgpd/config/grammar/match_syntax.h"
#include "bgpd/config/grammar/set_syntax.h"

struct match_def {
	const char *name;
	bool (*read)(struct parse_state *, struct match *);
	void (*format)(struct buf *, const struct config *,
	    const struct match *);
	uint8_t kind;
	/*
	 * This tells apart the keywords that share a kind, such as `peer-as`
	 * and `source-as`; see form_of().
	 */
	uint8_t form;
};

/* This is the argument of the callbacks that read a list of alternatives. */
struct list_ctx {
	struct parse_state *ps;
	struct match_list *list;
	const struct match_def *def;
};

enum prefix_form { FORM_PREFIX, FORM_INET, FORM_INET6, FORM_LENGTH };

static const char *const ovs_states[] = { "not-found", "valid", "invalid",
	NULL };
static const char *const avs_states[] = { "unknown", "valid", "invalid", NULL };
static const char *const as_sources[] = { "", "", "neighbor-as", "local-as",
	NULL };

static bool
prefix_read(struct parse_state *ps, struct match *m)
{
	if (!read_prefix(&ps->parser, &m->prefix))
		return false;
	m->bounds.low = m->bounds.high = m->prefix.len;
	return read_lengths(&ps->parser, &m->prefix, &m->bounds);
}

static void
prefix_format(struct buf *out, const struct config *c UNUSED,
    const struct match *m)
{
	buf_printf(out, " %s", PREFIX_TEXT(&m->prefix));
	lengths_format(out, &m->prefix, &m->bounds);
}

static bool
family_read(struct parse_state *ps, struct match *m)
{
	m->prefix.af = m->variant == FORM_INET ? AF_INET : AF_INET6;
	m->variant = 0;
	m->bounds.high = 8 * af_size(m->prefix.af);
	return read_lengths(&ps->parser, &m->prefix, &m->bounds);
}

static bool
length_read(struct parse_state *ps, struct match *m)
{
	m->variant = 0;
	return read_bounds(&ps->parser, "a length up to 128", 128, &m->bounds);
}

static void
length_format(struct buf *out, const struct config *c UNUSED,
    const struct match *m)
{
	put8(out, ' ');
	bounds_format(out, &m->bounds);
}

static bool
is_whole_family(const struct match *m)
{
	return m->prefix.af != AF_UNSPEC && m->prefix.len == 0 &&
	    !m->bounds.outside && m->bounds.low == 0 &&
	    m->bounds.high == 8 * af_size(m->prefix.af);
}

static void
family_format(struct buf *out, const struct config *c, const struct match *m)
{
	if (is_whole_family(m))
		return;
	buf_printf(out, " prefixlen");
	length_format(out, c, m);
}

static bool
prefix_set_read(struct parse_state *ps, struct match *m)
{
	if (!set_read_name(ps, SET_PREFIX, &m->set))
		return false;
	m->variant = accept_word(&ps->parser, "or-longer");
	return true;
}

static bool
origin_set_read(struct parse_state *ps, struct match *m)
{
	return set_read_name(ps, SET_ORIGIN, &m->set);
}

static void
set_format(struct buf *out, const struct config *c, const struct match *m)
{
	put8(out, ' ');
	lexer_quote(out, c->sets.items[m->set].name);
	if (m->kind == MATCH_PREFIX_SET && m->variant)
		buf_printf(out, " or-longer");
}

static const char *const *
states_of(const struct match *m)
{
	return m->kind == MATCH_OVS ? ovs_states : avs_states;
}

static bool
state_read(struct parse_state *ps, struct match *m)
{
	uint32_t state = 0;
	bool ok = read_choice(&ps->parser, states_of(m), &state);

	m->variant = state;
	return ok;
}

static void
state_format(struct buf *out, const struct config *c UNUSED,
    const struct match *m)
{
	buf_printf(out, " %s", states_of(m)[m->variant]);
}

static bool
as_read(struct parse_state *ps, struct match *m)
{
	struct parser *parser = &ps->parser;
	uint32_t source;
	bool unequal;

	if (accept_word(parser, "as-set")) {
		m->kind = MATCH_AS_SET;
		return set_read_name(ps, SET_AS, &m->set);
	}
	unequal = !accept_word(parser, "=") && accept_word(parser, "!=");
	if (accept_choice(parser, as_sources, &source))
		m->source = source;
	else if (!read_bounds(parser, "an AS number", UINT32_MAX, &m->bounds))
		return false;
	m->bounds.outside ^= unequal;
	return true;
}

static void
as_format(struct buf *out, const struct config *c, const struct match *m)
{
	if (m->kind == MATCH_AS_SET) {
		buf_printf(out, " as-set");
		set_format(out, c, m);
	} else if (m->source != FROM_VALUE) {
		buf_printf(out, " %s%s", m->bounds.outside ? "!= " : "",
		    as_sources[m->source]);
	} else {
		length_format(out, c, m);
	}
}

static bool
pattern_read(struct parse_state *ps, struct match *m)
{
	enum community_kind kind = m->variant;

	m->variant = 0;
	return read_community(&ps->parser, kind, &m->community);
}

static void
pattern_format(struct buf *out, const struct config *c UNUSED,
    const struct match *m)
{
	put8(out, ' ');
	community_pattern_format(out, &m->community);
}

static bool
limit_read(struct parse_state *ps, struct match *m)
{
	return read_number(&ps->parser, 0, UINT32_MAX, &m->limit);
}

static void
limit_format(struct buf *out, const struct config *c UNUSED,
    const struct match *m)
{
	buf_printf(out, " %u", m->limit);
}

static bool
nexthop_read(struct parse_state *ps, struct match *m)
{
	return accept_word(&ps->parser, "neighbor") ||
	    read_addr(&ps->parser, &m->addr);
}

static void
nexthop_format(struct buf *out, const struct config *c UNUSED,
    const struct match *m)
{
	buf_printf(out, " %s",
	    m->addr.af == AF_UNSPEC ? "neighbor" : ADDR_TEXT(&m->addr));
}

static const struct safi_name {
	const char *name;
	enum safi safi;
} safi_names[] = {
	{ "unicast", SAFI_UNICAST },
	{ "multicast", SAFI_MULTICAST },
	{ "labeled", SAFI_LABELED },
	{ "vpn", SAFI_VPN },
	{ "flowspec", SAFI_FLOW },
	{ "mvpn", SAFI_MVPN },
	{ "VPLS", SAFI_VPLS },
	{ "EVPN", SAFI_EVPN },
};

static bool
safi_read(struct parse_state *ps, struct match *m)
{
	const struct safi_name *row = ACCEPT_ROW(&ps->parser, safi_names);

	if (row == NULL)
		return parser_expected(&ps->parser, NULL);
	m->variant = row->safi;
	return true;
}

static void
safi_format(struct buf *out, const struct config *c UNUSED,
    const struct match *m)
{
	for (size_t i = 0; i < nitems(safi_names); i++)
		if (safi_names[i].safi == m->variant)
			buf_printf(out, " %s", safi_names[i].name);
}

/*
 * This table has a row for each keyword that begins a match. `read` is given a
 * match with the row's `kind`, and with the row's `form` in `variant`.
 */
/* clang-format off */
static const struct match_def matches[] = {
	{ "prefix",	prefix_read, prefix_format, MATCH_PREFIX, FORM_PREFIX },
	{ "inet",	family_read, family_format, MATCH_PREFIX, FORM_INET },
	{ "inet6",	family_read, family_format, MATCH_PREFIX, FORM_INET6 },
	{ "IPv4",	family_read, family_format, MATCH_PREFIX, FORM_INET },
	{ "IPv6",	family_read, family_format, MATCH_PREFIX, FORM_INET6 },
	{ "prefixlen",	length_read, length_format, MATCH_PREFIX, FORM_LENGTH },
	{ "prefix-set",	prefix_set_read, set_format, MATCH_PREFIX_SET, 0 },
	{ "origin-set",	origin_set_read, set_format, MATCH_ORIGIN_SET, 0 },
	{ "ovs",	state_read, state_format, MATCH_OVS, 0 },
	{ "avs",	state_read, state_format, MATCH_AVS, 0 },
	{ "AS",		as_read, as_format, MATCH_AS, AS_ANYWHERE },
	{ "peer-as",	as_read, as_format, MATCH_AS, AS_PEER },
	{ "source-as",	as_read, as_format, MATCH_AS, AS_SOURCE },
	{ "transit-as",	as_read, as_format, MATCH_AS, AS_TRANSIT },
	{ "community",	pattern_read, pattern_format,
			MATCH_COMMUNITY, COMMUNITY_BASIC },
	{ "ext-community",
			pattern_read, pattern_format,
			MATCH_COMMUNITY, COMMUNITY_EXT },
	{ "large-community",
			pattern_read, pattern_format,
			MATCH_COMMUNITY, COMMUNITY_LARGE },
	{ "max-as-len",	limit_read, limit_format, MATCH_MAX_AS_LEN, 0 },
	{ "max-as-seq",	limit_read, limit_format, MATCH_MAX_AS_SEQ, 0 },
	{ "max-communities",
			limit_read, limit_format,
			MATCH_MAX_COMMUNITIES, COMMUNITY_BASIC },
	{ "max-ext-communities",
			limit_read, limit_format,
			MATCH_MAX_COMMUNITIES, COMMUNITY_EXT },
	{ "max-large-communities",
			limit_read, limit_format,
			MATCH_MAX_COMMUNITIES, COMMUNITY_LARGE },
	{ "nexthop",	nexthop_read, nexthop_format, MATCH_NEXTHOP, 0 },
	{ "family",	safi_read, safi_format, MATCH_FAMILY, 0 },
};
/* clang-format on */

/*
 * Returns the `form` of the row in matches[] that prints the match. It tells
 * apart the keywords that share a kind, such as `peer-as` and `source-as`.
 */
static int
form_of(const struct match *m)
{
	switch (m->kind) {
	case MATCH_PREFIX:
		if (m->prefix.af == AF_UNSPEC)
			return FORM_LENGTH;
		if (m->prefix.len > 0 ||
		    (m->bounds.high == 0 && !m->bounds.outside))
			return FORM_PREFIX;
		return m->prefix.af == AF_INET ? FORM_INET : FORM_INET6;
	case MATCH_COMMUNITY:
		return m->community.kind;
	case MATCH_PREFIX_SET:
	case MATCH_OVS:
	case MATCH_AVS:
	case MATCH_FAMILY:
		return 0;
	default:
		return m->variant;
	}
}

static const struct match_def *
def_of(const struct match *m)
{
	int kind = m->kind == MATCH_AS_SET ? MATCH_AS : m->kind;
	const struct match_def *def = matches;

	for (; def->kind != kind || def->form != form_of(m); def++)
		assert(def + 1 < matches + nitems(matches));
	return def;
}

static bool
read_value(struct parser *parser, void *arg)
{
	const struct list_ctx *g = arg;
	struct match m;

	memset(&m, 0, sizeof(m));
	m.kind = g->def->kind;
	m.variant = g->def->form;
	if (!g->def->read(g->ps, &m))
		return false;
	return parser_check_limit(parser, VEC_PUSH(&g->list->any_of, m),
	    LIMIT_RULES, "items in a list");
}

static bool
set_lengths(struct parser *parser, struct match *m, const struct bounds *b)
{
	if (m->prefix.af == AF_UNSPEC)
		return parser_error(parser, "\"prefixlen\" is given twice");
	if (!is_whole_family(m) &&
	    (m->bounds.outside || m->bounds.low != m->prefix.len ||
		m->bounds.high != m->prefix.len))
		return parser_error(parser, "%s has its lengths already",
		    PREFIX_TEXT(&m->prefix));
	m->bounds = *b;
	return lengths_clamp(parser, &m->prefix, &m->bounds);
}

/*
 * Reads a `prefixlen` that follows a whole list of prefixes, as in older
 * OpenBGPD, and applies it to the items from index `first` on.
 */
static bool
read_shared_lengths(struct parser *parser, struct match_list *list,
    size_t first)
{
	struct bounds b;

	if (!read_bounds(parser, "a length up to 128", 128, &b))
		return false;
	for (size_t i = first; i < list->any_of.count; i++)
		if (!set_lengths(parser, &list->any_of.items[i], &b))
			return false;
	return true;
}

static bool
read_named(struct parser *parser, void *arg)
{
	struct list_ctx *g = arg;
	size_t first = g->list->any_of.count;

	if ((g->def = ACCEPT_ROW(parser, matches)) == NULL)
		return parser_expected(parser, "a test or \"set\"");

	if (g->def->read == family_read)
		return read_value(parser, g);
	if (!read_list(parser, read_value, g))
		return false;
	return g->def->read != prefix_read ||
	    !accept_word(parser, "prefixlen") ||
	    read_shared_lengths(parser, g->list, first);
}

bool
match_read(struct parse_state *ps, struct match_list *list)
{
	struct list_ctx g = { .ps = ps, .list = list };

	return read_list(&ps->parser, read_named, &g);
}

bool
match_is_qualifier(const struct match_list *list)
{
	const struct match *m = list->any_of.items;

	return list->any_of.count == 1 && m->kind == MATCH_PREFIX &&
	    (m->prefix.af == AF_UNSPEC || is_whole_family(m));
}

bool
match_apply_qualifier(struct parser *parser, struct match_list *list,
    const struct match *by)
{
	VEC_FOREACH(m, &list->any_of) {
		if (m->kind != MATCH_PREFIX)
			return parser_error(parser,
			    "\"%s\" cannot apply to a list that has \"%s\"",
			    match_keyword(by), match_keyword(m));
		if (by->prefix.af == AF_UNSPEC) {
			if (!set_lengths(parser, m, &by->bounds))
				return false;
		} else if (m->prefix.af != by->prefix.af) {
			return parser_error(parser,
			    "\"%s\" excludes a prefix of this rule",
			    match_keyword(by));
		}
	}
	return true;
}

const char *
match_keyword(const struct match *m)
{
	return def_of(m)->name;
}

void
match_format(struct buf *out, const struct config *c, const struct match *m)
{
	buf_printf(out, " %s", match_keyword(m));
	def_of(m)->format(out, c, m);
}
