/* One run of a filter, as its tests (match.c) and actions (action.c) see it. */
#pragma once

#include "bgpd/rde/policy/filter.h"

struct run {
	const struct config *config;
	const struct aliases *aliases;
	const struct subject *subject;
	const struct prefix *prefix;
	struct trace *trace;
	struct route route;
	bool changed;
};

bool run_test(struct run *, const struct match *);
void run_action(struct run *, const struct action *);

/* The pattern for this run's subject; false if nothing can match it. */
bool run_resolve(struct run *, const struct community_pattern *,
    struct community_mask *);
