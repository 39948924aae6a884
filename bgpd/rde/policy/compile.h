/*
 * This module compiles the filter rules of a configuration into a program for
 * each peer and direction. filter.h runs the programs.
 *
 * A program has only the rules that apply to its peer. Equal programs are
 * stored as one object, so peers with the same policy have the same pointer.
 * That is how update groups find the peers that can share their work.
 */
#pragma once

#include "bgpd/rde/policy/optimize_rs_alias.h"
#include "bgpd/rde/rib/peer.h"

/*
 * A community match has this `variant` if the community's second field must be
 * the private AS number that stands for the neighbor's four-octet AS. See
 * optimize_rs_alias.h.
 */
#define NEIGHBOR_ALIAS 1

NO_PADDING_BEGIN
/*
 * A compiled rule is a filter rule without its direction and its choice of
 * neighbors, which the compiler has already checked.
 */
struct compiled_rule {
	uint16_t verdict; /* enum rule_verdict */
	uint16_t quick;
	uint32_t match_count, action_count;
	struct match matches[]; /* the actions follow in memory */
};
NO_PADDING_END

NO_PADDING_BEGIN
/* A program is the list of rules for one peer, direction and RIB. */
struct filter_program {
	const struct config *config; /* holds the sets that matches use */
	const struct rs_aliases *aliases;

	/*
	 * This is true if a route that no `allow` or `deny` rule matches is
	 * allowed.
	 */
	uint16_t default_allow;

	/*
	 * This is true if a rule adds a community with `neighbor-as` in it.
	 * Neighbors in different ASes then cannot share results.
	 */
	uint16_t writes_neighbor_as;

	/*
	 * If outbound rules add a non-transitive extended community for an eBGP
	 * neighbor, these are the kinds to strip from the route's other such
	 * communities; see attrset_ebgp_strip_kinds(). Otherwise this is 0.
	 */
	uint32_t border_drops;
	size_t count;
	const struct compiled_rule *compiled_rules[];
};
NO_PADDING_END

/* This is a vector of indexes into a configuration's rules. */
struct rule_list {
	uint32_t *items;
	size_t count, room;
};

/* Says for which peer, direction and RIB a program is compiled. */
struct policy_target {
	const struct peer *peer;
	const struct neighbor_conf *conf;
	enum direction direction;
	uint32_t rib; /* the RIB that inbound rules fill; 0 for outbound */
};

/*
 * Prepares a configuration's rules for compiling. The optimizer may add sets
 * and matches to the configuration, which must outlive the policy. The caller
 * frees the result with policy_free().
 */
struct policy *policy_new(struct config *);

/* Frees the policy and all its programs. The argument may be NULL. */
void policy_free(struct policy *);

/* Returns the bytes of memory that the policy and its programs use. */
size_t policy_bytes(const struct policy *);

/* Returns the optimized program for the target. The policy owns it. */
const struct filter_program *policy_compile(struct policy *,
    const struct policy_target *);

/*
 * Returns a program in which no rule is merged, rewritten or left out, for
 * `bgpctl explain`. The policy owns it. For each rule of the program, the index
 * of the configuration's rule is appended to the list, which the caller frees.
 */
const struct filter_program *policy_compile_verbatim(struct policy *,
    const struct policy_target *, struct rule_list *);

/* Returns the rule's array of `action_count` actions. */
static inline const struct action *
compiled_rule_actions(const struct compiled_rule *c)
{
	return (const struct action *)(c->matches + c->match_count);
}
