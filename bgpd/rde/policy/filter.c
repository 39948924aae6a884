#include "bgpd/rde/policy/filter_eval.h"
#include "bgpd/rde/rpki/rov_aspa.h"

static bool
rule_matches(struct filter_eval *eval, const struct compiled_rule *c)
{
	for (size_t i = 0; i < c->match_count; i++)
		if (!filter_eval_match(eval, &c->matches[i]))
			return false;
	return true;
}

static void
run_actions(struct filter_eval *eval, const struct action *actions,
    size_t count)
{
	for (size_t i = 0; i < count; i++)
		filter_eval_action(eval, &actions[i]);
}

/*
 * Collects the non-transitive extended communities that the rules add during
 * one run. It is empty between runs.
 */
static struct buf added_non_transitive;

/* Records the non-transitive extended communities that a matching rule adds. */
static void
record_non_transitive(struct filter_eval *eval, const struct compiled_rule *c)
{
	const struct action *a = compiled_rule_actions(c);
	struct community_mask community;

	for (size_t i = 0; i < c->action_count; i++)
		if (action_adds_non_transitive(&a[i]) &&
		    filter_eval_resolve(eval, &a[i].community, &community))
			put_bytes(&added_non_transitive, community.value,
			    community_size(COMMUNITY_EXT));
}

/*
 * Drops the non-transitive extended communities that must not leave our AS, but
 * keeps those that the outbound rules have added. The encoder usually does the
 * dropping, but it cannot tell the two apart, so a flag tells it that the work
 * is done.
 */
static void
strip_non_transitive(struct filter_eval *eval,
    const struct filter_program *program)
{
	attrset_strip_nontransitive(&eval->attrset, program->border_drops,
	    buf_span(&added_non_transitive));
	eval->attrset.flags |= ATTRSET_STRIPPED;
	added_non_transitive.len = 0;
}

/* Returns a new reference to the attribute set as the actions have left it. */
static uint32_t
result_attrset(const struct filter_eval *eval, uint32_t input)
{
	return eval->changed ? attrset_intern(&eval->attrset) :
			       attrset_hold(input);
}

uint32_t
filter_run(const struct filter_program *program, const struct filter_ctx *ctx,
    uint32_t attrset, const struct prefix *prefix, struct prefix_deps *deps)
{
	bool allowed = program->default_allow;
	struct filter_eval eval;

	if (program->count == 0)
		return allowed ? attrset_hold(attrset) : 0;

	eval = (struct filter_eval){ program->config, program->aliases, ctx,
		prefix, .deps = deps };
	attrset_unpack(attrset, &eval.attrset);
	deps->config = program->config;
	deps->family = ctx->family;
	deps->origin_as = rov_origin_as(program->config, &eval.attrset);
	if (ctx->observer != NULL)
		ctx->observer->start(ctx->observer, &eval.attrset);
	for (size_t i = 0; i < program->count; i++) {
		const struct compiled_rule *c = program->compiled_rules[i];

		if (!rule_matches(&eval, c))
			continue;
		run_actions(&eval, compiled_rule_actions(c), c->action_count);
		if (program->border_drops != 0)
			record_non_transitive(&eval, c);
		if (ctx->observer != NULL)
			ctx->observer->match(ctx->observer, i, &eval.attrset);
		if (c->verdict != RULE_MATCH)
			allowed = c->verdict == RULE_ALLOW;
		if (c->quick)
			break;
	}
	if (added_non_transitive.len > 0)
		strip_non_transitive(&eval, program);
	return allowed ? result_attrset(&eval, attrset) : 0;
}

uint32_t
filter_apply(const struct action *actions, size_t count,
    const struct filter_ctx *ctx, uint32_t attrset, const struct prefix *prefix)
{
	struct filter_eval eval = { .ctx = ctx, .prefix = prefix };

	attrset_unpack(attrset, &eval.attrset);
	run_actions(&eval, actions, count);
	return result_attrset(&eval, attrset);
}
