/*
 * Compares filter programs that were compiled from two configurations, so that
 * a reload can leave alone the peers whose filters are as before. Programs are
 * equal if their rules are, and the sets that these use have the same contents.
 */
#pragma once

#include "bgpd/rde/policy/compile.h"

/* To begin, set the two configurations and zero the rest. */
struct policy_comparison {
	const struct config *old, *new;

	/*
	 * Many programs may use one large set, so this has the last result for
	 * each set of `new`, by its index.
	 */
	VEC(struct set_comparison {
		uint32_t
		    old_set; /* 1 + its index, or 0 if there is no result */
		bool equal;
	}) sets;

	/* The configurations have the same aliases (optimize_rs_alias.h). */
	bool same_aliases;

	/* Most peers share a program, so the last pair found equal is kept. */
	const struct filter_program *equal_old, *equal_new;
};

/* Returns true if two sets, given by their indexes, have the same contents. */
bool policy_sets_equal(struct policy_comparison *, uint32_t old_set,
    uint32_t new_set);

/*
 * Returns true if the programs have the same rules. What else filters read,
 * such as the ROAs, is for the caller to compare. A program may be NULL.
 */
bool policy_programs_equal(struct policy_comparison *,
    const struct filter_program *old, const struct filter_program *new);

void policy_comparison_free(struct policy_comparison *);
