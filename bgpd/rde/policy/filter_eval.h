/* One run of a filter, as its tests (match.c) and actions (action.c) see it. */
#pragma once

#include "bgpd/rde/policy/filter.h"

struct filter_eval {
	const struct config *config;
	const struct rs_aliases *aliases;
	const struct filter_ctx *ctx;
	const struct prefix *prefix;
	struct prefix_deps *deps;
	struct attrset attrset;
	bool changed;
};

bool filter_eval_match(struct filter_eval *, const struct match *);
void filter_eval_action(struct filter_eval *, const struct action *);

/* The pattern for this run's subject; false if nothing can match it. */
bool filter_eval_resolve(struct filter_eval *, const struct community_pattern *,
    struct community_mask *);
