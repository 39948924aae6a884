#include "bgpd/config/grammar/match_syntax.h"
#include "bgpd/config/grammar/rib_syntax.h"
#include "bgpd/config/grammar/rule_syntax.h"

/* This is a rule as it is written, before its lists are expanded. */
struct rule_statement {
	struct parse_state *ps;
	struct rule rule;
	VEC(uint32_t) ribs;
	VEC(struct peer_selector) selectors;
	struct match_list matches[LIMIT_MATCHES];
	size_t match_count;
	struct action_list actions;
};

static const char *const directions[] = { "from", "to", NULL };
static const char *const selector_words[] = { "any", "ebgp", "ibgp", "AS",
	"group", NULL };

const char *
rule_keyword(enum rule_verdict verdict)
{
	static const char *const keywords[] = { "match", "allow", "deny" };

	return keywords[verdict];
}

bool
rule_read_neighbor(struct parser *parser, struct peer_selector *selector)
{
	struct neighbor_key key;

	*selector = (struct peer_selector){ .kind = PEERS_NEIGHBOR };
	if (!read_neighbor_key(parser, &key))
		return false;
	selector->prefix = key.prefix;
	memcpy(selector->name, key.interface, sizeof(key.interface));
	return true;
}

static bool
read_selector(struct parser *parser, void *arg)
{
	struct rule_statement *w = arg;
	struct peer_selector selector = { 0 };
	uint32_t kind;

	if (accept_choice(parser, selector_words, &kind))
		selector.kind = kind;
	else if (strpbrk(parser_word(parser), ".:/") == NULL)
		return parser_expected(parser,
		    "any, ebgp, ibgp, AS, group or an address");
	else if (!rule_read_neighbor(parser, &selector))
		return false;
	if (selector.kind == PEERS_AS && !read_as(parser, &selector.as))
		return false;
	if (selector.kind == PEERS_GROUP &&
	    !read_text(parser, selector.name, NAME_SIZE))
		return false;
	return parser_check_limit(parser, VEC_PUSH(&w->selectors, selector),
	    LIMIT_RULES, "items in a list");
}

void
rule_format_selector(struct buf *out, const struct peer_selector *selector)
{
	if (selector->kind == PEERS_NEIGHBOR) {
		neighbor_key_format(out, &selector->prefix, selector->name);
		return;
	}
	buf_printf(out, "%s", selector_words[selector->kind]);
	if (selector->kind == PEERS_AS) {
		buf_printf(out, " %u", selector->as);
	} else if (selector->kind == PEERS_GROUP) {
		put8(out, ' ');
		lexer_quote(out, selector->name);
	}
}

static bool
read_rib(struct parser *parser, void *arg)
{
	struct rule_statement *w = arg;
	uint32_t number;

	return rib_read_name(w->ps, &number) &&
	    parser_check_limit(parser, VEC_PUSH(&w->ribs, number), LIMIT_RULES,
		"items in a list");
}

static bool
list_has_items(struct parser *parser, size_t count)
{
	return count > 0 || parser_error(parser, "the list is empty");
}

/*
 * Reads any `quick` and `rib`. They belong before the direction, but are
 * accepted anywhere.
 */
static bool
read_modifiers(struct parser *parser, struct rule_statement *w)
{
	for (;;)
		if (accept_word(parser, "quick"))
			w->rule.quick = true;
		else if (w->ribs.count > 0 || !accept_word(parser, "rib"))
			return true;
		else if (!read_list(parser, read_rib, w) ||
		    !list_has_items(parser, w->ribs.count))
			return false;
}

static bool
read_head(struct parser *parser, struct rule_statement *w)
{
	uint32_t direction;

	if (!read_modifiers(parser, w) ||
	    !read_choice(parser, directions, &direction))
		return false;
	w->rule.direction = direction;
	return read_list(parser, read_selector, w) &&
	    list_has_items(parser, w->selectors.count);
}

/*
 * Reads one match or a list of alternatives. A list of prefixes is put first,
 * so that expand_lists() makes consecutive rules of its items.
 */
static bool
read_match(struct parse_state *ps, struct rule_statement *w)
{
	struct match_list *list = w->matches + w->match_count;

	if (w->match_count == LIMIT_MATCHES)
		return parser_error(&ps->parser, "more than %d tests",
		    LIMIT_MATCHES);
	w->match_count++;
	if (!match_read(ps, list) ||
	    !list_has_items(&ps->parser, list->any_of.count))
		return false;
	if (list->any_of.items[0].kind == MATCH_PREFIX) {
		struct match_list prefixes = *list;

		memmove(w->matches + 1, w->matches,
		    (list - w->matches) * sizeof(*list));
		w->matches[0] = prefixes;
	}
	return true;
}

static bool
read_rule_statement(struct parse_state *ps, struct rule_statement *w)
{
	struct parser *parser = &ps->parser;

	if (!read_head(parser, w))
		return false;
	while (read_modifiers(parser, w)) {
		if (accept_word(parser, "set"))
			return action_read(ps, &w->actions);
		if (!parser_at(parser, TOKEN_WORD) &&
		    !parser_at(parser, TOKEN_OPEN)) {
			/*
			 * Some published example filters end a rule with a
			 * stray comma.
			 */
			accept_token(parser, TOKEN_COMMA);
			return true;
		}
		if (!read_match(ps, w))
			break;
	}
	return false;
}

static bool
check_ribs(struct parser *parser, struct rule_statement *w)
{
	VEC_FOREACH(rib, &w->ribs)
		if (*rib != 0 && w->rule.direction == OUTBOUND)
			return parser_error(parser,
			    "only a \"from\" rule can name a RIB");
	if (w->ribs.count == 0)
		VEC_PUSH(&w->ribs, 0);
	return true;
}

/*
 * Ranks a list of prefix matches: 2 for real prefixes, 1 for a bare address
 * family, and 0 for a bare `prefixlen`.
 */
static int
rank(const struct match_list *list)
{
	if (!match_is_qualifier(list))
		return 2;
	return list->any_of.items[0].prefix.af != AF_UNSPEC;
}

/*
 * Applies each bare `inet`, `inet6` or `prefixlen` to the rule's list of
 * prefixes, or else to the match with the highest rank(), and removes it.
 * read_match() has put all the prefix matches first.
 */
static bool
merge_prefix_matches(struct parser *parser, struct rule_statement *w)
{
	size_t count = 0, kept = 0;

	for (; count < w->match_count &&
	     w->matches[count].any_of.items[0].kind == MATCH_PREFIX;
	     count++)
		if (rank(&w->matches[count]) > rank(&w->matches[kept]))
			kept = count;
	while (count-- > 0) {
		struct match_list *list = &w->matches[count];

		if (count == kept || !match_is_qualifier(list))
			continue;
		if (!match_apply_qualifier(parser, &w->matches[kept],
			list->any_of.items))
			return false;
		VEC_FREE(&list->any_of);
		memmove(list, list + 1,
		    (--w->match_count - count) * sizeof(*list));
		kept -= kept > count;
	}
	return true;
}

/*
 * Does a route have only one value for this kind of match? Two such matches in
 * one rule were probably meant as alternatives.
 */
static bool
is_single(const struct match *m)
{
	return m->kind == MATCH_PREFIX || m->kind == MATCH_OVS ||
	    m->kind == MATCH_AVS || m->kind == MATCH_NEXTHOP;
}

/* Adds a match to the rule that is being built, in the order of the kinds. */
static bool
add_match(struct parse_state *ps, struct rule *rule, const struct match *m)
{
	size_t at = rule->matches.count++;
	struct match *all;

	VEC_PUSH(&ps->config->matches, *m);
	all = ps->config->matches.items + rule->matches.first;
	for (; at > 0 && all[at - 1].kind > m->kind; at--)
		all[at] = all[at - 1];
	all[at] = *m;
	return at == 0 || all[at - 1].kind != m->kind || !is_single(m) ||
	    parser_error(&ps->parser,
		"a rule cannot have both \"%s\" and \"%s\"; use a list for either",
		match_keyword(m), match_keyword(&all[at - 1]));
}

/*
 * Adds a rule for each combination of the lists' items. The order is
 * OpenBGPD's: each list runs from its end, prefixes vary fastest, and neighbors
 * vary more slowly than any match. The order matters where an action changes
 * what a match compares.
 */
static bool
expand_lists(struct parse_state *ps, struct rule_statement *w,
    struct src_pos at)
{
	struct config *c = ps->config;
	uint64_t count = (uint64_t)w->selectors.count * w->ribs.count;
	struct rule rule = w->rule;

	for (size_t i = 0; i < w->match_count && count <= LIMIT_RULES; i++)
		count *= w->matches[i].any_of.count;
	if (count > LIMIT_RULES - c->rules.count)
		return report_stop(&ps->sources, at,
		    "the lists multiply to more than %d rules", LIMIT_RULES);
	rule.actions = parse_state_keep_actions(ps, &w->actions);
	while (count-- > 0) {
		size_t choice = count;

		rule.matches = (struct slice){ c->matches.count, 0 };
		for (size_t i = 0; i < w->match_count; i++) {
			size_t size = w->matches[i].any_of.count;

			if (!add_match(ps, &rule,
				&w->matches[i].any_of.items[choice % size]))
				return false;
			choice /= size;
		}
		rule.selector = w->selectors.items[choice % w->selectors.count];
		rule.rib = w->ribs.items[choice / w->selectors.count];
		VEC_PUSH(&c->rules, rule);
		VEC_PUSH(&ps->rule_positions, at);
	}
	return true;
}

bool
rule_read(struct parse_state *ps, enum rule_verdict verdict, struct src_pos at)
{
	struct rule_statement w = {
		.ps = ps,
		.rule = { .verdict = verdict,
		    .file = at.file->name,
		    .line = at.line },
	};
	bool ok = read_rule_statement(ps, &w) && check_ribs(&ps->parser, &w) &&
	    merge_prefix_matches(&ps->parser, &w) && expand_lists(ps, &w, at);

	for (size_t i = 0; i < w.match_count; i++)
		VEC_FREE(&w.matches[i].any_of);
	VEC_FREE(&w.ribs);
	VEC_FREE(&w.selectors);
	VEC_FREE(&w.actions.in_order);
	return ok;
}

void
rule_format(struct buf *out, const struct config *c, const struct rule *rule)
{
	if (rule->quick)
		buf_printf(out, "quick ");
	if (rule->rib != 0) {
		buf_printf(out, "rib ");
		lexer_quote(out, rib_name(c, rule->rib));
		put8(out, ' ');
	}
	buf_printf(out, "%s ", directions[rule->direction]);
	rule_format_selector(out, &rule->selector);
	SLICE_FOREACH(m, &c->matches, rule->matches)
		match_format(out, c, m);
	action_format_all(out, c, rule->actions);
}
