#include <assert.h>

#include "bgpd/config/grammar/flow_rate.h"
#include "bgpd/config/grammar/parse_state.h"
#include "bgpd/os/label.h"

struct action_def {
	const char *name;
	bool (*read)(struct parser *, struct action *);
	void (*format)(struct buf *, const struct action *);
	uint8_t kind;
	uint8_t community_kind;
};

struct list_ctx {
	struct parse_state *ps;
	struct action_list *list;
};

static const char *const origins[] = { "igp", "egp", "incomplete", NULL };
static const char *const nexthop_modes[] = { "", "self", "no-modify",
	"blackhole", "reject", NULL };

/* Reads a value such as "100", or a relative one such as "+10" or "- 10". */
static bool
amount_read(struct parser *parser, struct action *a)
{
	const char *word = parser_word(parser);

	if (*word != '+' && *word != '-')
		return read_number(parser, 0, UINT32_MAX, &a->number);
	a->sign = *word == '+' ? 1 : -1;
	if (word[1] == '\0')
		return parser_next(parser) &&
		    read_number(parser, 0, INT32_MAX, &a->number);
	if (strchr(word, '.') || !as_parse(word + 1, &a->number) ||
	    a->number > INT32_MAX)
		return parser_expected(parser,
		    "a change of at most 2147483647");
	return parser_next(parser);
}

static void
amount_format(struct buf *out, const struct action *a)
{
	if (a->sign != 0)
		put8(out, a->sign > 0 ? '+' : '-');
	buf_printf(out, "%u", a->number);
}

static bool
prepend_read(struct parser *parser, struct action *a)
{
	return read_number(parser, 0, LIMIT_PREPENDS, &a->number);
}

static bool
origin_read(struct parser *parser, struct action *a)
{
	return read_choice(parser, origins, &a->number);
}

static void
origin_format(struct buf *out, const struct action *a)
{
	buf_printf(out, "%s", origins[a->number]);
}

static bool
nexthop_read(struct parser *parser, struct action *a)
{
	if (accept_choice(parser, nexthop_modes, &a->number)) {
		a->kind = ACTION_NEXTHOP_MODE;
		return true;
	}
	return addr_parse(parser_word(parser), &a->addr) ?
	    parser_next(parser) :
	    parser_expected(parser,
		"an address, self, no-modify, blackhole or reject");
}

static void
nexthop_format(struct buf *out, const struct action *a)
{
	buf_printf(out, "%s", ADDR_TEXT(&a->addr));
}

static void
mode_format(struct buf *out, const struct action *a)
{
	buf_printf(out, "%s", nexthop_modes[a->number]);
}

bool
read_community(struct parser *parser, enum community_kind kind,
    struct community_pattern *p)
{
	char subtype[NAME_SIZE] = "";
	const char *error;

	if (kind == COMMUNITY_EXT &&
	    !read_text(parser, subtype, sizeof(subtype)))
		return false;
	if (!parser_at(parser, TOKEN_WORD))
		return parser_expected(parser, "a community");
	if ((error = community_parse(p, kind, subtype, parser_word(parser))) !=
	    NULL)
		return parser_error(parser, "%s, found \"%s%s%.64s\"", error,
		    subtype, *subtype != '\0' ? " " : "", parser_word(parser));
	return parser_next(parser);
}

static bool
pattern_read(struct parser *parser, struct action *a)
{
	struct community_pattern *p = &a->community;

	if (!read_community(parser, p->kind, p))
		return false;
	return a->kind == ACTION_COMMUNITY_DELETE ||
	    memchr(p->source, FROM_ANY, sizeof(p->source)) == NULL ||
	    parser_error(parser,
		"a community with * can be deleted, but not set");
}

static void
pattern_format(struct buf *out, const struct action *a)
{
	community_pattern_format(out, &a->community);
}

bool
read_label(struct parser *parser, struct named_tag *label)
{
	return *parser_word(parser) != '\0' ?
	    read_text(parser, label->name, LABEL_SIZE) :
	    parser_expected(parser, "a name");
}

void
action_find_rtlabel(struct parse_state *ps, struct named_tag *label,
    struct src_pos at)
{
	const char *wrong = os_label_find(label->name, &label->number);
	char what[256];

	if (wrong == NULL)
		return;
	snprintf(what, sizeof(what), "rtlabel \"%s\" %s", label->name, wrong);
	parse_state_cannot_run(ps, at, what);
}

static bool
label_read(struct parser *parser, struct action *a)
{
	return read_label(parser, &a->label);
}

static void
label_format(struct buf *out, const struct action *a)
{
	lexer_quote(out, a->label.name);
}

/*
 * These are the actions. The first row with a name parses that name, and the
 * first row with a kind prints that kind.
 */
/* clang-format off */
static const struct action_def actions[] = {
	{ "localpref",	amount_read, amount_format, ACTION_LOCALPREF, 0 },
	{ "med",	amount_read, amount_format, ACTION_MED, 0 },
	{ "metric",	amount_read, amount_format, ACTION_MED, 0 },
	{ "weight",	amount_read, amount_format, ACTION_WEIGHT, 0 },
	{ "origin",	origin_read, origin_format, ACTION_ORIGIN, 0 },
	{ "prepend-self",
			prepend_read, amount_format, ACTION_PREPEND_SELF, 0 },
	{ "prepend-neighbor",
			prepend_read, amount_format,
			ACTION_PREPEND_NEIGHBOR, 0 },
	{ "nexthop",	nexthop_read, nexthop_format, ACTION_NEXTHOP, 0 },
	{ "nexthop",	nexthop_read, mode_format, ACTION_NEXTHOP_MODE, 0 },
	{ "community",	pattern_read, pattern_format,
			ACTION_COMMUNITY_ADD, COMMUNITY_BASIC },
	{ "community delete",
			pattern_read, pattern_format,
			ACTION_COMMUNITY_DELETE, COMMUNITY_BASIC },
	{ "ext-community",
			pattern_read, pattern_format,
			ACTION_COMMUNITY_ADD, COMMUNITY_EXT },
	{ "ext-community delete",
			pattern_read, pattern_format,
			ACTION_COMMUNITY_DELETE, COMMUNITY_EXT },
	{ "large-community",
			pattern_read, pattern_format,
			ACTION_COMMUNITY_ADD, COMMUNITY_LARGE },
	{ "large-community delete",
			pattern_read, pattern_format,
			ACTION_COMMUNITY_DELETE, COMMUNITY_LARGE },
	{ "pftable",	label_read, label_format, ACTION_PFTABLE, 0 },
	{ "rtlabel",	label_read, label_format, ACTION_RTLABEL, 0 },
};
/* clang-format on */

static bool
is_community(const struct action *a)
{
	return a->kind == ACTION_COMMUNITY_ADD ||
	    a->kind == ACTION_COMMUNITY_DELETE;
}

static const struct action_def *
def_of(const struct action *a)
{
	const struct action_def *def = actions;

	for (; def->kind != a->kind ||
	     (is_community(a) && def->community_kind != a->community.kind);
	     def++)
		assert(def + 1 < actions + nitems(actions));
	return def;
}

/*
 * Orders actions as they are applied: by kind, and an absolute value before a
 * relative one. Returns 0 for two actions that set the same thing.
 */
static int
compare(const struct action *a, const struct action *b)
{
	if (a->kind != b->kind)
		return a->kind - b->kind;
	if (a->kind == ACTION_NEXTHOP)
		return (int)a->addr.af - (int)b->addr.af;
	if (!is_community(a))
		return abs(a->sign) - abs(b->sign);
	if (a->community.kind != b->community.kind)
		return a->community.kind - b->community.kind;
	for (size_t i = 0; i < nitems(a->community.value); i++)
		if (a->community.value[i] != b->community.value[i])
			return a->community.value[i] < b->community.value[i] ?
			    -1 :
			    1;
	return memcmp(&a->community, &b->community, sizeof(a->community));
}

/*
 * Inserts an action in order. A repeated community is dropped, and any other
 * repeated action is an error.
 */
static bool
insert(struct parser *parser, struct action_list *list, const struct action *a)
{
	size_t count = list->in_order.count, at = count;
	int order = 1;

	while (at > 0 &&
	    (order = compare(&list->in_order.items[at - 1], a)) > 0)
		at--;
	if (order == 0)
		return is_community(a) ||
		    parser_error(parser, "\"%s\" is set twice",
			def_of(a)->name);
	if (count == LIMIT_ACTIONS)
		return parser_error(parser, "more than %d actions",
		    LIMIT_ACTIONS);
	VEC_PUSH(&list->in_order, *a);
	memmove(list->in_order.items + at + 1, list->in_order.items + at,
	    (count - at) * sizeof(*a));
	list->in_order.items[at] = *a;
	return true;
}

static bool
read_one(struct parser *parser, void *arg)
{
	const struct list_ctx *g = arg;
	struct src_pos at = parser->lexer.pos;
	const struct action_def *def = ACCEPT_ROW(parser, actions);
	struct action a;

	if (def == NULL)
		return parser_expected(parser, "an attribute to set");
	memset(&a, 0, sizeof(a));
	a.kind = def->kind;
	a.community.kind = def->community_kind;
	if (!def->read(parser, &a))
		return false;
	if (a.kind == ACTION_RTLABEL)
		action_find_rtlabel(g->ps, &a.label, at);
	flow_rate_check(g->ps, &a, at);
	return insert(parser, g->list, &a);
}

bool
action_read(struct parse_state *ps, struct action_list *list)
{
	return read_list(&ps->parser, read_one, &(struct list_ctx){ ps, list });
}

/* Appends the action's name for a message, such as "med" or "nexthop self". */
static void
format_name(struct buf *out, const struct action *a)
{
	buf_printf(out, "%s", def_of(a)->name);
	if (a->kind == ACTION_NEXTHOP_MODE)
		buf_printf(out, " %s", nexthop_modes[a->number]);
}

void
action_warn_no_effect(struct parse_state *ps, const struct action *a,
    const char *unaffected, struct src_pos at)
{
	struct buf name = { 0 };

	if (unaffected == NULL)
		return;
	format_name(&name, a);
	report_warning(&ps->sources, at, "\"%s\" has no effect on %s",
	    buf_string(&name), unaffected);
	buf_free(&name);
}

void
action_warn_of(struct parse_state *ps, const struct action_list *list,
    enum action_kind kind, const char *where, struct src_pos at)
{
	VEC_FOREACH(a, &list->in_order)
		if (a->kind == kind)
			action_warn_no_effect(ps, a, where, at);
}

void
action_format_all(struct buf *out, const struct config *c, struct slice slice)
{
	if (slice.count == 0)
		return;
	buf_printf(out, " set { ");
	SLICE_FOREACH(a, &c->actions, slice) {
		buf_printf(out, "%s ", def_of(a)->name);
		def_of(a)->format(out, a);
		put8(out, ' ');
	}
	put8(out, '}');
}

enum direction
action_direction(const struct action *a)
{
	if (a->kind == ACTION_NEXTHOP_MODE &&
	    (a->number == NEXTHOP_SELF || a->number == NEXTHOP_NO_MODIFY))
		return OUTBOUND;
	return a->kind == ACTION_PREPEND_SELF ? OUTBOUND : INBOUND;
}
