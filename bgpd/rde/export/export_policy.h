/* Works out what the neighbors of one profile are due for one prefix. */
#pragma once

#include "bgpd/rde/export/update_group_key.h"
#include "bgpd/rde/import/rib_view.h"
#include "bgpd/rde/rib/adjout_entry.h"

/* Prefixes that share one path mostly share the others, so each has a cache. */
#define EXPORT_FILTER_CACHES 8

/*
 * Holds the results of export_policy_apply() for one update group, so that the
 * prefixes of one attribute set share one run of the filters. The caller owns
 * it, and must end it before the tables change.
 */
struct export_cache {
	const struct update_group_key *group_key;
	uint32_t addpath_set; /* the last result under ADD-PATH */
	struct filter_cache results[EXPORT_FILTER_CACHES];
	struct rib_view_cache view;
};

void export_cache_begin(struct export_cache *, const struct update_group_key *);
void export_cache_end(struct export_cache *);

/*
 * Sets *adjout to what the group is to have for the entry, which is valid until
 * the cache is next used or ends. Returns false if the RIB cannot say yet; see
 * rib_view_entry().
 */
bool export_policy_apply(struct export_cache *, uint32_t entry,
    uint32_t *adjout);

/*
 * A reference to the route that one neighbor is due, found by the same steps.
 * If there is none, *objection says why, or is NULL if the rules denied it.
 */
uint32_t export_policy_explain(const struct update_group_key *, uint32_t entry,
    const struct peer *, struct observer *, const char **deny_reason);
