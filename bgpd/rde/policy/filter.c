#include "bgpd/rde/policy/filter_eval.h"
#include "bgpd/rde/rpki/rov_aspa.h"

static bool
clause_matches(struct filter_eval *run, const struct compiled_rule *c)
{
	for (size_t i = 0; i < c->test_count; i++)
		if (!filter_eval_match(run, &c->matches[i]))
			return false;
	return true;
}

static void
run_actions(struct filter_eval *run, const struct action *actions, size_t count)
{
	for (size_t i = 0; i < count; i++)
		filter_eval_action(run, &actions[i]);
}

/* The non-transitive communities that the rules have added in this run. */
static struct buf added;

static void
note_added(struct filter_eval *run, const struct compiled_rule *c)
{
	const struct action *a = clause_actions(c);
	struct community_mask community;

	for (size_t i = 0; i < c->action_count; i++)
		if (action_adds_non_transitive(&a[i]) &&
		    filter_eval_resolve(run, &a[i].community, &community))
			put_bytes(&added, community.value,
			    community_size(COMMUNITY_EXT));
}

/*
 * The encoder drops non-transitive communities, but cannot tell which of them
 * the outbound rules have added. In that case the others are dropped here.
 */
static void
keep_only_added(struct filter_eval *run, const struct program *program)
{
	attrset_strip_nontransitive(&run->attrset, program->border_drops,
	    buf_span(&added));
	run->attrset.flags |= ROUTE_STRIPPED;
	added.len = 0;
}

static uint32_t
result(const struct filter_eval *run, uint32_t input)
{
	return run->changed ? attrset_intern(&run->attrset) :
			      attrset_hold(input);
}

uint32_t
filter_run(const struct program *program, const struct filter_ctx *subject,
    uint32_t attrset, const struct prefix *prefix, struct prefix_deps *deps)
{
	bool allowed = program->allows;
	struct filter_eval run;

	if (program->count == 0)
		return allowed ? attrset_hold(attrset) : 0;

	run = (struct filter_eval){ program->config, program->aliases, subject,
		prefix, .deps = deps };
	attrset_unpack(attrset, &run.attrset);
	deps->config = program->config;
	deps->family = subject->family;
	deps->origin_as = rov_origin_as(program->config, &run.attrset);
	if (subject->observer != NULL)
		subject->observer->start(subject->observer, &run.attrset);
	for (size_t i = 0; i < program->count; i++) {
		const struct compiled_rule *c = program->clauses[i];

		if (!clause_matches(&run, c))
			continue;
		run_actions(&run, clause_actions(c), c->action_count);
		if (program->border_drops != 0)
			note_added(&run, c);
		if (subject->observer != NULL)
			subject->observer->match(subject->observer, i,
			    &run.attrset);
		if (c->verdict != RULE_MATCH)
			allowed = c->verdict == RULE_ALLOW;
		if (c->quick)
			break;
	}
	if (added.len > 0)
		keep_only_added(&run, program);
	return allowed ? result(&run, attrset) : 0;
}

uint32_t
filter_apply(const struct action *actions, size_t count,
    const struct filter_ctx *subject, uint32_t attrset,
    const struct prefix *prefix)
{
	struct filter_eval run = { .subject = subject, .prefix = prefix };

	attrset_unpack(attrset, &run.attrset);
	run_actions(&run, actions, count);
	return result(&run, attrset);
}
