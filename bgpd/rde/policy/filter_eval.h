/*
 * This header is private to the filter. It has the state that filter.c shares
 * with the matches (match.c) and the actions (action.c).
 */
#pragma once

#include "bgpd/rde/policy/filter.h"

/* Holds the state of one run of a program on one route. */
struct filter_eval {
	const struct config *config;
	const struct rs_aliases *aliases;
	const struct filter_ctx *ctx;
	const struct prefix *prefix;
	struct prefix_deps *deps;

	/*
	 * This is the working copy, which actions change and later matches see.
	 */
	struct attrset attrset;

	/*
	 * This is set once an action has run, so that `attrset` may differ from
	 * the input and has to be interned.
	 */
	bool changed;
};

/*
 * Returns true if the route satisfies the match. A match that looks at the
 * prefix is recorded in `deps`.
 */
bool filter_eval_match(struct filter_eval *, const struct match *);

/* Applies one action to the working copy of the attribute set. */
void filter_eval_action(struct filter_eval *, const struct action *);

/*
 * Turns a community pattern into a value and a mask, by filling in
 * `neighbor-as` and `local-as`. Returns false if no community can match it.
 * That includes any pattern with `neighbor-as` in a run with a neighbor_as of
 * 0; see struct filter_ctx.
 */
bool filter_eval_resolve(struct filter_eval *, const struct community_pattern *,
    struct community_mask *);
