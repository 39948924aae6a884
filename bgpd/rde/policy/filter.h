/*
 * This module runs a compiled filter program (compile.h) on a route. The rules
 * are tried in order, and each rule that matches applies its actions at once.
 * The last `allow` or `deny` that matches decides, and a `quick` rule that
 * matches ends the run.
 */
#pragma once

#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/policy/compile.h"

/* A struct prefix_deps can record this many matches that test the prefix. */
#define PREFIX_DEPS_MAX 12

/*
 * Records the matches that looked at the prefix during a run, and their
 * results. Another prefix that has the same attribute set and gives the same
 * results gets the same outcome, so the program need not run for it.
 */
struct prefix_deps {
	const struct config *config;
	uint32_t origin_as;
	enum family_id family;

	/*
	 * This many matches have tested the prefix. If it exceeds
	 * PREFIX_DEPS_MAX, some are missing from `matches`, and the filter's
	 * result cannot be reused for another prefix.
	 */
	uint32_t count;

	/* Bit i is the result of matches[i]. */
	uint32_t results;
	const struct match *matches[PREFIX_DEPS_MAX];
};

/* This is a vector of AS numbers. */
struct as_list {
	uint32_t *items;
	size_t count, room;
};

/*
 * An observer is told which rules match as a filter runs, for `bgpctl explain`.
 */
struct filter_observer {
	/*
	 * This is called before the first rule, unless the program has no
	 * rules.
	 */
	void (*start)(struct filter_observer *, const struct attrset *);

	/*
	 * This is called for each rule that matches, after its actions.
	 * `rule_index` is the rule's position in the program.
	 */
	void (*match)(struct filter_observer *, size_t rule_index,
	    const struct attrset *);
};

/*
 * Describes the session and the address family for which a program runs.
 *
 * An update group runs its program once for neighbors in many ASes, by setting
 * `neighbor_as` to 0. Nothing in the route then equals `neighbor-as`, and each
 * AS that would have made a difference is appended to the list. The result is
 * right for every AS that is not in the list, and the caller runs the program
 * again for each AS that is.
 */
struct filter_ctx {
	uint32_t neighbor_as, local_as;

	/*
	 * If `neighbor_as` is 0, the filter appends each neighbor AS for which
	 * the result could differ, perhaps more than once. Otherwise this is
	 * unused.
	 */
	struct as_list *referenced_ases;

	struct filter_observer *observer; /* may be NULL */
	enum family_id family;		  /* the route's address family */
};

/*
 * Runs the program on a route. Returns a new reference to the resulting
 * attribute set, or 0 if the route is denied or has become too large for any
 * UPDATE. The caller keeps its reference to `attrset`. The run adds to the
 * prefix_deps, whose `count` and `results` the caller first sets to 0.
 */
uint32_t filter_run(const struct filter_program *, const struct filter_ctx *,
    uint32_t attrset, const struct prefix *, struct prefix_deps *);

/*
 * Applies actions without any rule, as for the `set` of a `network` statement.
 * Returns a new reference to the resulting attribute set, or 0 if it is too
 * large for any UPDATE. The caller keeps its reference to `attrset`.
 */
uint32_t filter_apply(const struct action *, size_t count,
    const struct filter_ctx *, uint32_t attrset, const struct prefix *);

/*
 * Returns true if every match in the prefix_deps gives its recorded result for
 * this prefix too, so that the filter's result can be reused for the prefix.
 */
bool prefix_deps_match(const struct prefix_deps *, const struct prefix *);
