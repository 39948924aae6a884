#include "bgpd/config/grammar/rib_syntax.h"
#include "bgpd/config/grammar/rule_syntax.h"
#include "bgpd/config/grammar/match_syntax.h"

/* A rule as it is written: it stands for each choice of one from every list. */
struct written {
	struct draft *draft;
	struct rule rule;
	VEC(uint32_t) ribs;
	VEC(struct peer_selector) whoms;
	struct test_list matches[LIMIT_TESTS];
	size_t test_count;
	struct action_list actions;
};

static const char *const directions[] = { "from", "to", NULL };
static const char *const whom_words[] = { "any", "ebgp", "ibgp", "AS", "group",
	NULL };

const char *
rule_keyword(enum rule_verdict verdict)
{
	static const char *const keywords[] = { "match", "allow", "deny" };

	return keywords[verdict];
}

bool
rule_read_neighbor(struct reader *r, struct peer_selector *selector)
{
	struct neighbor_key key;

	*selector = (struct peer_selector){ .kind = PEERS_NEIGHBOR };
	if (!read_key(r, &key))
		return false;
	selector->prefix = key.prefix;
	memcpy(selector->name, key.interface, sizeof(key.interface));
	return true;
}

static bool
read_whom(struct reader *r, void *arg)
{
	struct written *w = arg;
	struct peer_selector selector = { 0 };
	uint32_t kind;

	if (accept_choice(r, whom_words, &kind))
		selector.kind = kind;
	else if (strpbrk(reader_word(r), ".:/") == NULL)
		return reader_expected(r,
		    "any, ebgp, ibgp, AS, group or an address");
	else if (!rule_read_neighbor(r, &selector))
		return false;
	if (selector.kind == PEERS_AS && !read_as(r, &selector.as))
		return false;
	if (selector.kind == PEERS_GROUP &&
	    !read_text(r, selector.name, NAME_SIZE))
		return false;
	return reader_within(r, VEC_PUSH(&w->whoms, selector), LIMIT_RULES,
	    "items in a list");
}

void
rule_format_whom(struct buf *out, const struct peer_selector *selector)
{
	if (selector->kind == PEERS_NEIGHBOR) {
		key_format(out, &selector->prefix, selector->name);
		return;
	}
	buf_printf(out, "%s", whom_words[selector->kind]);
	if (selector->kind == PEERS_AS) {
		buf_printf(out, " %u", selector->as);
	} else if (selector->kind == PEERS_GROUP) {
		put8(out, ' ');
		lexer_quote(out, selector->name);
	}
}

static bool
read_rib(struct reader *r, void *arg)
{
	struct written *w = arg;
	uint32_t number;

	return rib_read_name(w->draft, &number) &&
	    reader_within(r, VEC_PUSH(&w->ribs, number), LIMIT_RULES,
		"items in a list");
}

static bool
list_has_items(struct reader *r, size_t count)
{
	return count > 0 || reader_error(r, "the list is empty");
}

/* These two belong before the direction, but may stand anywhere. */
static bool
read_modifiers(struct reader *r, struct written *w)
{
	for (;;)
		if (accept_word(r, "quick"))
			w->rule.quick = true;
		else if (w->ribs.count > 0 || !accept_word(r, "rib"))
			return true;
		else if (!read_list(r, read_rib, w) ||
		    !list_has_items(r, w->ribs.count))
			return false;
}

static bool
read_head(struct reader *r, struct written *w)
{
	uint32_t direction;

	if (!read_modifiers(r, w) || !read_choice(r, directions, &direction))
		return false;
	w->rule.direction = direction;
	return read_list(r, read_whom, w) && list_has_items(r, w->whoms.count);
}

/* A list of prefixes goes first, where it changes fastest. */
static bool
read_test(struct draft *d, struct written *w)
{
	struct test_list *list = w->matches + w->test_count;

	if (w->test_count == LIMIT_TESTS)
		return reader_error(&d->reader, "more than %d tests",
		    LIMIT_TESTS);
	w->test_count++;
	if (!test_read(d, list) ||
	    !list_has_items(&d->reader, list->any_of.count))
		return false;
	if (list->any_of.items[0].kind == MATCH_PREFIX) {
		struct test_list prefixes = *list;

		memmove(w->matches + 1, w->matches,
		    (list - w->matches) * sizeof(*list));
		w->matches[0] = prefixes;
	}
	return true;
}

static bool
read_written(struct draft *d, struct written *w)
{
	struct reader *r = &d->reader;

	if (!read_head(r, w))
		return false;
	while (read_modifiers(r, w)) {
		if (accept_word(r, "set"))
			return action_read(d, &w->actions);
		if (!reader_at(r, TOKEN_WORD) && !reader_at(r, TOKEN_OPEN)) {
			/* Published filters have a stray comma here. */
			accept_token(r, TOKEN_COMMA);
			return true;
		}
		if (!read_test(d, w))
			break;
	}
	return false;
}

static bool
settle_ribs(struct reader *r, struct written *w)
{
	VEC_FOREACH(rib, &w->ribs)
		if (*rib != 0 && w->rule.direction == OUTBOUND)
			return reader_error(r,
			    "only a \"from\" rule can name a RIB");
	if (w->ribs.count == 0)
		VEC_PUSH(&w->ribs, 0);
	return true;
}

/* The more a list says by itself, the higher. */
static int
rank(const struct test_list *list)
{
	if (!test_only_narrows(list))
		return 2;
	return list->any_of.items[0].prefix.af != AF_UNSPEC;
}

/* Makes one list of "inet", "prefix" and "prefixlen", which are first. */
static bool
settle_prefixes(struct reader *r, struct written *w)
{
	size_t count = 0, kept = 0;

	for (; count < w->test_count &&
	     w->matches[count].any_of.items[0].kind == MATCH_PREFIX;
	     count++)
		if (rank(&w->matches[count]) > rank(&w->matches[kept]))
			kept = count;
	while (count-- > 0) {
		struct test_list *list = &w->matches[count];

		if (count == kept || !test_only_narrows(list))
			continue;
		if (!test_narrow(r, &w->matches[kept], list->any_of.items))
			return false;
		VEC_FREE(&list->any_of);
		memmove(list, list + 1,
		    (--w->test_count - count) * sizeof(*list));
		kept -= kept > count;
	}
	return true;
}

/* A route has one of each of these, so two tests were meant as "either". */
static bool
is_single(const struct match *t)
{
	return t->kind == MATCH_PREFIX || t->kind == MATCH_OVS ||
	    t->kind == MATCH_AVS || t->kind == MATCH_NEXTHOP;
}

/* The newest rule's tests are kept in the order of their kinds. */
static bool
add_test(struct draft *d, struct rule *rule, const struct match *t)
{
	size_t at = rule->matches.count++;
	struct match *all;

	VEC_PUSH(&d->config->matches, *t);
	all = d->config->matches.items + rule->matches.first;
	for (; at > 0 && all[at - 1].kind > t->kind; at--)
		all[at] = all[at - 1];
	all[at] = *t;
	return at == 0 || all[at - 1].kind != t->kind || !is_single(t) ||
	    reader_error(&d->reader,
		"a rule cannot have both \"%s\" and \"%s\"; use a list for either",
		test_keyword(t), test_keyword(&all[at - 1]));
}

/*
 * As OpenBGPD has it: each list from its end, prefixes changing fastest and
 * neighbors slowest. It shows where an action changes what a test looks at.
 */
static bool
multiply(struct draft *d, struct written *w, struct place at)
{
	struct config *c = d->config;
	uint64_t count = (uint64_t)w->whoms.count * w->ribs.count;
	struct rule rule = w->rule;

	for (size_t i = 0; i < w->test_count && count <= LIMIT_RULES; i++)
		count *= w->matches[i].any_of.count;
	if (count > LIMIT_RULES - c->rules.count)
		return report_stop(&d->sources, at,
		    "the lists multiply to more than %d rules", LIMIT_RULES);
	rule.actions = draft_keep_actions(d, &w->actions);
	while (count-- > 0) {
		size_t choice = count;

		rule.matches = (struct slice){ c->matches.count, 0 };
		for (size_t i = 0; i < w->test_count; i++) {
			size_t size = w->matches[i].any_of.count;

			if (!add_test(d, &rule,
				&w->matches[i].any_of.items[choice % size]))
				return false;
			choice /= size;
		}
		rule.selector = w->whoms.items[choice % w->whoms.count];
		rule.rib = w->ribs.items[choice / w->whoms.count];
		VEC_PUSH(&c->rules, rule);
		VEC_PUSH(&d->rule_places, at);
	}
	return true;
}

bool
rule_read(struct draft *d, enum rule_verdict verdict, struct place at)
{
	struct written w = {
		.draft = d,
		.rule = { .verdict = verdict,
		    .file = at.file->name,
		    .line = at.line },
	};
	bool ok = read_written(d, &w) && settle_ribs(&d->reader, &w) &&
	    settle_prefixes(&d->reader, &w) && multiply(d, &w, at);

	for (size_t i = 0; i < w.test_count; i++)
		VEC_FREE(&w.matches[i].any_of);
	VEC_FREE(&w.ribs);
	VEC_FREE(&w.whoms);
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
	rule_format_whom(out, &rule->selector);
	SLICE_FOREACH(t, &c->matches, rule->matches)
		test_format(out, c, t);
	action_format_all(out, c, rule->actions);
}
