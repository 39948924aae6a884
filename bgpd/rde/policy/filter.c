#include "bgpd/rde/policy/filter_eval.h"
#include "bgpd/rde/rpki/rov_aspa.h"

static bool
clause_matches(struct run *run, const struct clause *c)
{
	for (size_t i = 0; i < c->test_count; i++)
		if (!run_test(run, &c->matches[i]))
			return false;
	return true;
}

static void
run_actions(struct run *run, const struct action *actions, size_t count)
{
	for (size_t i = 0; i < count; i++)
		run_action(run, &actions[i]);
}

/* The non-transitive communities that the rules have added in this run. */
static struct buf added;

static void
note_added(struct run *run, const struct clause *c)
{
	const struct action *a = clause_actions(c);
	struct community_mask community;

	for (size_t i = 0; i < c->action_count; i++)
		if (action_adds_non_transitive(&a[i]) &&
		    run_resolve(run, &a[i].community, &community))
			put_bytes(&added, community.value,
			    community_size(COMMUNITY_EXT));
}

/*
 * The encoder drops non-transitive communities, but cannot tell which of them
 * the outbound rules have added. In that case the others are dropped here.
 */
static void
keep_only_added(struct run *run, const struct program *program)
{
	route_cross_border(&run->route, program->border_drops,
	    buf_span(&added));
	run->route.flags |= ROUTE_STRIPPED;
	added.len = 0;
}

static uint32_t
result(const struct run *run, uint32_t input)
{
	return run->changed ? route_intern(&run->route) : route_hold(input);
}

uint32_t
filter_run(const struct program *program, const struct subject *subject,
    uint32_t route, const struct prefix *prefix, struct trace *trace)
{
	bool allowed = program->allows;
	struct run run;

	if (program->count == 0)
		return allowed ? route_hold(route) : 0;

	run = (struct run){ program->config, program->aliases, subject, prefix,
		.trace = trace };
	route_unpack(route, &run.route);
	trace->config = program->config;
	trace->family = subject->family;
	trace->origin_as = validate_origin_as(program->config, &run.route);
	if (subject->observer != NULL)
		subject->observer->start(subject->observer, &run.route);
	for (size_t i = 0; i < program->count; i++) {
		const struct clause *c = program->clauses[i];

		if (!clause_matches(&run, c))
			continue;
		run_actions(&run, clause_actions(c), c->action_count);
		if (program->border_drops != 0)
			note_added(&run, c);
		if (subject->observer != NULL)
			subject->observer->match(subject->observer, i,
			    &run.route);
		if (c->verdict != RULE_MATCH)
			allowed = c->verdict == RULE_ALLOW;
		if (c->quick)
			break;
	}
	if (added.len > 0)
		keep_only_added(&run, program);
	return allowed ? result(&run, route) : 0;
}

uint32_t
filter_apply(const struct action *actions, size_t count,
    const struct subject *subject, uint32_t route, const struct prefix *prefix)
{
	struct run run = { .subject = subject, .prefix = prefix };

	route_unpack(route, &run.route);
	run_actions(&run, actions, count);
	return result(&run, route);
}
