#include "bgpd/rde/policy/compare.h"

/* Returns the bytes of a set's items. The set must not be the `aspa-set`. */
static struct span
contents_of(const struct config *c, const struct set *set)
{
	struct slice items = set->items;

	if (items.count == 0)
		return (struct span){ 0 };
	if (set->kind == SET_AS)
		return SPAN_OF(&c->set_numbers.items[items.first], items.count);
	return SPAN_OF(&c->set_entries.items[items.first], items.count);
}

bool
policy_sets_equal(struct policy_comparison *c, uint32_t old_set,
    uint32_t new_set)
{
	struct set_comparison *known = VEC_REACH(&c->sets, new_set);

	if (known->old_set != old_set + 1)
		*known = (struct set_comparison){ old_set + 1,
			span_equal(contents_of(c->old,
				       &c->old->sets.items[old_set]),
			    contents_of(c->new,
				&c->new->sets.items[new_set])) };
	return known->equal;
}

static bool
matches_equal(struct policy_comparison *c, struct match old,
    const struct match *new)
{
	/* The number of such a match is whichever alias its neighbor has. */
	if (new->kind == MATCH_COMMUNITY &&new->variant == NEIGHBOR_ALIAS &&
	    !c->same_aliases)
		return false;
	if (old.kind == new->kind && match_uses_set(new)) {
		if (!policy_sets_equal(c, old.set, new->set))
			return false;
		old.set = new->set;
	}
	return span_equal(SPAN_OF(&old, 1), SPAN_OF(new, 1));
}

static bool
rules_equal(struct policy_comparison *c, const struct compiled_rule *old,
    const struct compiled_rule *new)
{
	if (!span_equal(SPAN_OF(old, 1), SPAN_OF(new, 1)))
		return false;
	for (size_t i = 0; i < new->match_count; i++)
		if (!matches_equal(c, old->matches[i], &new->matches[i]))
			return false;
	return span_equal(SPAN_OF(compiled_rule_actions(old),
			      old->action_count),
	    SPAN_OF(compiled_rule_actions(new), new->action_count));
}

bool
policy_programs_equal(struct policy_comparison *c,
    const struct filter_program *old, const struct filter_program *new)
{
	if (old == NULL || new == NULL)
		return old == new;
	if (old == c->equal_old && new == c->equal_new)
		return true;
	if (old->default_allow != new->default_allow ||
	    old->border_drops != new->border_drops || old->count != new->count)
		return false;
	if (c->equal_new == NULL)
		c->same_aliases = span_equal(SPAN_OF(old->aliases, 1),
		    SPAN_OF(new->aliases, 1));
	for (size_t i = 0; i < new->count; i++)
		if (!rules_equal(c, old->compiled_rules[i],
			new->compiled_rules[i]))
			return false;
	c->equal_old = old;
	c->equal_new = new;
	return true;
}

void
policy_comparison_free(struct policy_comparison *c)
{
	VEC_FREE(&c->sets);
}
