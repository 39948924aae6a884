#include "bgpd/rde/policy/optimize_prefixes.h"

#define NO_MATCH SIZE_MAX

static const struct match *
match_of(const struct config *c, const struct rule *r, size_t n)
{
	return &c->matches.items[r->matches.first + n];
}

static bool
is_prefix_match(const struct match *match)
{
	return match->kind == MATCH_PREFIX && match->prefix.af != AF_UNSPEC;
}

/*
 * Returns true if it makes no difference whether one or several copies of the
 * rule match a route. Prefixes may overlap, and a merged rule matches only
 * once, so a rule that prepends or adds to a value cannot be merged unless it
 * is `quick`.
 */
static bool
may_match_twice(const struct config *c, const struct rule *r)
{
	if (r->quick || r->actions.count == 0)
		return true;
	SLICE_FOREACH(a, &c->actions, r->actions)
		if (a->sign != 0 || a->kind == ACTION_PREPEND_SELF ||
		    a->kind == ACTION_PREPEND_NEIGHBOR)
			return false;
	return true;
}

/* Returns true if two rules differ at most in the contents of their matches. */
static bool
equal_except_matches(const struct config *c, const struct rule *a,
    const struct rule *b)
{
	return memcmp(a, b, offsetof(struct rule, matches)) == 0 &&
	    a->matches.count == b->matches.count &&
	    a->actions.count == b->actions.count &&
	    (a->actions.count == 0 ||
		memcmp(&c->actions.items[a->actions.first],
		    &c->actions.items[b->actions.first],
		    a->actions.count * sizeof(struct action)) == 0);
}

/*
 * If two rules differ in exactly one match, and both have a prefix there,
 * returns the position of that match. Otherwise returns NO_MATCH.
 */
static size_t
differing_prefix(const struct config *c, const struct rule *a,
    const struct rule *b)
{
	size_t found = NO_MATCH;

	if (!equal_except_matches(c, a, b))
		return NO_MATCH;
	for (size_t n = 0; n < a->matches.count; n++) {
		struct span x = { (const uint8_t *)match_of(c, a, n),
			sizeof(struct match) };
		struct span y = { (const uint8_t *)match_of(c, b, n),
			sizeof(struct match) };

		if (span_equal(x, y))
			continue;
		if (found != NO_MATCH || !is_prefix_match(match_of(c, a, n)) ||
		    !is_prefix_match(match_of(c, b, n)))
			return NO_MATCH;
		found = n;
	}
	return found;
}

/*
 * Appends a set entry for the prefix lengths `low` to `high`, if there are any.
 */
static void
add_range(struct config *c, const struct prefix *p, int64_t low, int64_t high)
{
	high = MIN(high, 128);
	if (low <= high)
		VEC_PUSH(&c->set_entries,
		    (struct set_entry){ *p, low, .max_len = high });
}

/*
 * Adds a prefix set without a name to the configuration, made of match number
 * `n` of each of the rules. Returns the index of the set.
 */
static uint32_t
make_set(struct config *c, const struct rule *rules, size_t count, size_t n)
{
	struct slice items = { .first = c->set_entries.count };

	for (size_t i = 0; i < count; i++) {
		const struct match *match = match_of(c, &rules[i], n);
		int64_t low = match->bounds.low, high = match->bounds.high;

		if (match->bounds.outside) {
			add_range(c, &match->prefix, 0, low - 1);
			add_range(c, &match->prefix, high + 1, 128);
		} else {
			add_range(c, &match->prefix, low, high);
		}
	}
	if (c->set_entries.count > items.first)
		items.count = set_build(c->set_entries.items + items.first,
		    c->set_entries.count - items.first);
	c->set_entries.count = items.first + items.count;
	return VEC_PUSH(&c->sets,
	    (struct set){ .kind = SET_PREFIX, .items = items });
}

size_t
optimize_prefix_rules(struct config *c, size_t first, struct slice *matches)
{
	const struct rule *r = &c->rules.items[first];
	size_t left = c->rules.count - first, count = 2, n = NO_MATCH;

	*matches = r->matches;
	if (left > 1 && may_match_twice(c, r))
		n = differing_prefix(c, r, r + 1);
	if (n == NO_MATCH)
		return 1;
	while (count < left && differing_prefix(c, r, r + count) == n)
		count++;

	matches->first = c->matches.count;
	for (size_t i = 0; i < r->matches.count; i++) {
		struct match match = *match_of(c, r, i);

		if (i == n) {
			memset(&match, 0, sizeof(match));
			match.kind = MATCH_PREFIX_SET;
			match.set = make_set(c, r, count, n);
		}
		VEC_PUSH(&c->matches, match);
	}
	return count;
}
