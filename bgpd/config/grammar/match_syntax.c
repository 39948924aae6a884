#include <assert.h>

#include "common/wire/aspath.h"
#include "bgpd/config/grammar/set_syntax.h"
#include "bgpd/config/grammar/match_syntax.h"
#include "common/wire/family.h"

struct test_def {
	const char *name;
	bool (*read)(struct draft *, struct match *);
	void (*format)(struct buf *, const struct config *,
	    const struct match *);
	uint8_t kind;
	uint8_t form; /* which of the kind's rows this is; see form_of() */
};

/* The test whose alternatives are being read. */
struct gathering {
	struct draft *draft;
	struct test_list *list;
	const struct test_def *def;
};

enum prefix_form { FORM_PREFIX, FORM_INET, FORM_INET6, FORM_LENGTH };

static const char *const ovs_states[] = { "not-found", "valid", "invalid",
	NULL };
static const char *const avs_states[] = { "unknown", "valid", "invalid", NULL };
static const char *const as_sources[] = { "", "", "neighbor-as", "local-as",
	NULL };

static bool
prefix_read(struct draft *d, struct match *t)
{
	if (!read_prefix(&d->reader, &t->prefix))
		return false;
	t->bounds.low = t->bounds.high = t->prefix.len;
	return read_lengths(&d->reader, &t->prefix, &t->bounds);
}

static void
prefix_format(struct buf *out, const struct config *c UNUSED,
    const struct match *t)
{
	buf_printf(out, " %s", PREFIX_TEXT(&t->prefix));
	lengths_format(out, &t->prefix, &t->bounds);
}

static bool
family_read(struct draft *d, struct match *t)
{
	t->prefix.af = t->variant == FORM_INET ? AF_INET : AF_INET6;
	t->variant = 0;
	t->bounds.high = 8 * af_size(t->prefix.af);
	return read_lengths(&d->reader, &t->prefix, &t->bounds);
}

static bool
length_read(struct draft *d, struct match *t)
{
	t->variant = 0;
	return read_bounds(&d->reader, "a length up to 128", 128, &t->bounds);
}

static void
length_format(struct buf *out, const struct config *c UNUSED,
    const struct match *t)
{
	put8(out, ' ');
	bounds_format(out, &t->bounds);
}

static bool
is_whole_family(const struct match *t)
{
	return t->prefix.af != AF_UNSPEC && t->prefix.len == 0 &&
	    !t->bounds.outside && t->bounds.low == 0 &&
	    t->bounds.high == 8 * af_size(t->prefix.af);
}

static void
family_format(struct buf *out, const struct config *c, const struct match *t)
{
	if (is_whole_family(t))
		return;
	buf_printf(out, " prefixlen");
	length_format(out, c, t);
}

static bool
prefix_set_read(struct draft *d, struct match *t)
{
	if (!set_read_name(d, SET_PREFIX, &t->set))
		return false;
	t->variant = accept_word(&d->reader, "or-longer");
	return true;
}

static bool
origin_set_read(struct draft *d, struct match *t)
{
	return set_read_name(d, SET_ORIGIN, &t->set);
}

static void
set_format(struct buf *out, const struct config *c, const struct match *t)
{
	put8(out, ' ');
	lexer_quote(out, c->sets.items[t->set].name);
	if (t->kind == MATCH_PREFIX_SET && t->variant)
		buf_printf(out, " or-longer");
}

static const char *const *
states_of(const struct match *t)
{
	return t->kind == MATCH_OVS ? ovs_states : avs_states;
}

static bool
state_read(struct draft *d, struct match *t)
{
	uint32_t state = 0;
	bool ok = read_choice(&d->reader, states_of(t), &state);

	t->variant = state;
	return ok;
}

static void
state_format(struct buf *out, const struct config *c UNUSED,
    const struct match *t)
{
	buf_printf(out, " %s", states_of(t)[t->variant]);
}

static bool
as_read(struct draft *d, struct match *t)
{
	struct reader *r = &d->reader;
	uint32_t source;
	bool unequal;

	if (accept_word(r, "as-set")) {
		t->kind = MATCH_AS_SET;
		return set_read_name(d, SET_AS, &t->set);
	}
	unequal = !accept_word(r, "=") && accept_word(r, "!=");
	if (accept_choice(r, as_sources, &source))
		t->source = source;
	else if (!read_bounds(r, "an AS number", UINT32_MAX, &t->bounds))
		return false;
	t->bounds.outside ^= unequal;
	return true;
}

static void
as_format(struct buf *out, const struct config *c, const struct match *t)
{
	if (t->kind == MATCH_AS_SET) {
		buf_printf(out, " as-set");
		set_format(out, c, t);
	} else if (t->source != FROM_VALUE) {
		buf_printf(out, " %s%s", t->bounds.outside ? "!= " : "",
		    as_sources[t->source]);
	} else {
		length_format(out, c, t);
	}
}

static bool
tag_read(struct draft *d, struct match *t)
{
	enum community_kind kind = t->variant;

	t->variant = 0;
	return read_community(&d->reader, kind, &t->community);
}

static void
tag_format(struct buf *out, const struct config *c UNUSED,
    const struct match *t)
{
	put8(out, ' ');
	community_pattern_format(out, &t->community);
}

static bool
limit_read(struct draft *d, struct match *t)
{
	return read_number(&d->reader, 0, UINT32_MAX, &t->limit);
}

static void
limit_format(struct buf *out, const struct config *c UNUSED,
    const struct match *t)
{
	buf_printf(out, " %u", t->limit);
}

static bool
nexthop_read(struct draft *d, struct match *t)
{
	return accept_word(&d->reader, "neighbor") ||
	    read_addr(&d->reader, &t->addr);
}

static void
nexthop_format(struct buf *out, const struct config *c UNUSED,
    const struct match *t)
{
	buf_printf(out, " %s",
	    t->addr.af == AF_UNSPEC ? "neighbor" : ADDR_TEXT(&t->addr));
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
safi_read(struct draft *d, struct match *t)
{
	const struct safi_name *row = ACCEPT_ROW(&d->reader, safi_names);

	if (row == NULL)
		return reader_expected(&d->reader, NULL);
	t->variant = row->safi;
	return true;
}

static void
safi_format(struct buf *out, const struct config *c UNUSED,
    const struct match *t)
{
	for (size_t i = 0; i < nitems(safi_names); i++)
		if (safi_names[i].safi == t->variant)
			buf_printf(out, " %s", safi_names[i].name);
}

/* A row's reader starts from a test of its kind, with its form as variant. */
/* clang-format off */
static const struct test_def matches[] = {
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
	{ "community",	tag_read, tag_format, MATCH_COMMUNITY, COMMUNITY_BASIC },
	{ "ext-community",
			tag_read, tag_format, MATCH_COMMUNITY, COMMUNITY_EXT },
	{ "large-community",
			tag_read, tag_format, MATCH_COMMUNITY, COMMUNITY_LARGE },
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

static int
form_of(const struct match *t)
{
	switch (t->kind) {
	case MATCH_PREFIX:
		if (t->prefix.af == AF_UNSPEC)
			return FORM_LENGTH;
		if (t->prefix.len > 0 ||
		    (t->bounds.high == 0 && !t->bounds.outside))
			return FORM_PREFIX;
		return t->prefix.af == AF_INET ? FORM_INET : FORM_INET6;
	case MATCH_COMMUNITY:
		return t->community.kind;
	case MATCH_PREFIX_SET:
	case MATCH_OVS:
	case MATCH_AVS:
	case MATCH_FAMILY:
		return 0;
	default:
		return t->variant;
	}
}

static const struct test_def *
def_of(const struct match *t)
{
	int kind = t->kind == MATCH_AS_SET ? MATCH_AS : t->kind;
	const struct test_def *def = matches;

	for (; def->kind != kind || def->form != form_of(t); def++)
		assert(def + 1 < matches + nitems(matches));
	return def;
}

static bool
read_value(struct reader *r, void *arg)
{
	const struct gathering *g = arg;
	struct match t;

	memset(&t, 0, sizeof(t));
	t.kind = g->def->kind;
	t.variant = g->def->form;
	if (!g->def->read(g->draft, &t))
		return false;
	return reader_within(r, VEC_PUSH(&g->list->any_of, t), LIMIT_RULES,
	    "items in a list");
}

static bool
give_lengths(struct reader *r, struct match *t, const struct bounds *b)
{
	if (t->prefix.af == AF_UNSPEC)
		return reader_error(r, "\"prefixlen\" is given twice");
	if (!is_whole_family(t) &&
	    (t->bounds.outside || t->bounds.low != t->prefix.len ||
		t->bounds.high != t->prefix.len))
		return reader_error(r, "%s has its lengths already",
		    PREFIX_TEXT(&t->prefix));
	t->bounds = *b;
	return lengths_fit(r, &t->prefix, &t->bounds);
}

/* In the older language, one prefixlen follows a whole list of prefixes. */
static bool
read_shared_lengths(struct reader *r, struct test_list *list, size_t first)
{
	struct bounds b;

	if (!read_bounds(r, "a length up to 128", 128, &b))
		return false;
	for (size_t i = first; i < list->any_of.count; i++)
		if (!give_lengths(r, &list->any_of.items[i], &b))
			return false;
	return true;
}

static bool
read_named(struct reader *r, void *arg)
{
	struct gathering *g = arg;
	size_t first = g->list->any_of.count;

	if ((g->def = ACCEPT_ROW(r, matches)) == NULL)
		return reader_expected(r, "a test or \"set\"");

	if (g->def->read == family_read)
		return read_value(r, g);
	if (!read_list(r, read_value, g))
		return false;
	return g->def->read != prefix_read || !accept_word(r, "prefixlen") ||
	    read_shared_lengths(r, g->list, first);
}

bool
test_read(struct draft *d, struct test_list *list)
{
	struct gathering g = { .draft = d, .list = list };

	return read_list(&d->reader, read_named, &g);
}

bool
test_only_narrows(const struct test_list *list)
{
	const struct match *t = list->any_of.items;

	return list->any_of.count == 1 && t->kind == MATCH_PREFIX &&
	    (t->prefix.af == AF_UNSPEC || is_whole_family(t));
}

bool
test_narrow(struct reader *r, struct test_list *list, const struct match *by)
{
	VEC_FOREACH(t, &list->any_of) {
		if (t->kind != MATCH_PREFIX)
			return reader_error(r,
			    "\"%s\" cannot apply to a list that has \"%s\"",
			    test_keyword(by), test_keyword(t));
		if (by->prefix.af == AF_UNSPEC) {
			if (!give_lengths(r, t, &by->bounds))
				return false;
		} else if (t->prefix.af != by->prefix.af) {
			return reader_error(r,
			    "\"%s\" excludes a prefix of this rule",
			    test_keyword(by));
		}
	}
	return true;
}

const char *
test_keyword(const struct match *t)
{
	return def_of(t)->name;
}

void
test_format(struct buf *out, const struct config *c, const struct match *t)
{
	buf_printf(out, " %s", test_keyword(t));
	def_of(t)->format(out, c, t);
}
