/*
 * Tells what a reload has changed for the routes, so that its work follows the
 * change. A setting that every route may depend on counts as a change for all
 * peers. Otherwise a peer is affected only if its own options or compiled
 * filters differ. In doubt the answer is "changed", which only costs time.
 */
#pragma once

#include "bgpd/rde/import/runtime_config.h"
#include "bgpd/rde/policy/compare.h"

struct config_diff {
	const struct runtime_config *old, *new;

	/*
	 * Every route is affected. This is also true for the first
	 * configuration, when `old` is NULL.
	 */
	bool affects_all;

	struct policy_comparison policies;
};

/* Compares what all peers share. Both configurations must outlast the result.
 */
struct config_diff config_diff_begin(const struct runtime_config *old,
    const struct runtime_config *new);

void config_diff_end(struct config_diff *);

/* Returns true if the peer's options differ in more than text and keys. */
bool config_diff_has_options(const struct config_diff *, const struct peer *);

/* Returns true if any RIB may now treat the peer's routes differently. */
bool config_diff_has_import(struct config_diff *, const struct peer *);
