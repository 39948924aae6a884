/*
 * Compiles a configuration's rules into a program for each peer and direction.
 *
 * A program has only the rules that concern its peer, and equal programs are
 * one object, so comparing pointers finds the peers that can share their work.
 */
#pragma once

#include "bgpd/rde/policy/optimize_rs_alias.h"
#include "bgpd/rde/rib/peer.h"

/* The `variant` of a community test whose second field must be an alias. */
#define NEIGHBOR_ALIAS 1

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
/* A rule with the question of neighbors settled. */
struct compiled_rule {
	uint16_t verdict;
	uint16_t quick;
	uint32_t match_count, action_count;
	struct match matches[]; /* then the actions */
};
#pragma GCC diagnostic pop

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct program {
	const struct config *config; /* which has the sets */
	const struct rs_aliases *aliases;
	uint16_t default_allow;	     /* the verdict before any rule */
	uint16_t writes_neighbor_as; /* so no two ASes get the same result */

	/*
	 * If the rules add a non-transitive community for an external neighbor,
	 * this is the attrset_border_drops() of its session. Otherwise it is 0.
	 */
	uint32_t border_drops;
	size_t count;
	const struct compiled_rule *compiled_rules[];
};
#pragma GCC diagnostic pop

/* Indexes into a configuration's rules. */
struct rule_list {
	uint32_t *items;
	size_t count, room;
};

/* Whom a program is for. */
struct policy_target {
	const struct peer *peer;
	const struct neighbor_conf *conf;
	enum direction direction;
	uint32_t rib; /* inbound */
};

/* The configuration must outlive the policy, and that its programs. */
struct policy *policy_new(struct config *);
void policy_free(struct policy *);
size_t policy_bytes(const struct policy *);

const struct program *policy_compile(struct policy *,
    const struct policy_target *);

/* The same with nothing merged or left out: a clause for each rule listed. */
const struct program *policy_compile_verbatim(struct policy *,
    const struct policy_target *, struct rule_list *);

static inline const struct action *
compiled_rule_actions(const struct compiled_rule *c)
{
	return (const struct action *)(c->matches + c->match_count);
}
