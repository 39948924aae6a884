/*
 * The outbound policy works out what the peers of one update group should have
 * for one prefix. It picks the best path, or several under ADD-PATH, and puts
 * each through the protocol's rules and the outbound filters. It sends nothing
 * and does not change the Adj-RIB-Out, so a dry run and `explain` use it too.
 */
#pragma once

#include "bgpd/rde/export/update_group_key.h"
#include "bgpd/rde/import/rib_view.h"
#include "bgpd/rde/rib/adjout_entry.h"

/*
 * An export cache has this many filter caches. Under ADD-PATH, prefixes that
 * share one path mostly share the others, so each path uses a cache of its own.
 */
#define EXPORT_FILTER_CACHES 8

/*
 * An export cache holds the results of export_policy_apply() for one update
 * group, so that the prefixes of one attribute set share one run of the
 * filters. The caller owns the cache, and must end it before the tables change.
 */
struct export_cache {
	const struct update_group_key *group_key;

	/*
	 * Under ADD-PATH, this holds a reference to the Adj-RIB-Out value that
	 * export_policy_apply() built last. Otherwise it is 0.
	 */
	uint32_t addpath_set;

	struct filter_cache results[EXPORT_FILTER_CACHES];
	struct rib_view_cache view;
};

/* Makes an empty cache for one update group. The key must outlast the cache. */
void export_cache_begin(struct export_cache *, const struct update_group_key *);

/* Releases every result that the cache holds. */
void export_cache_end(struct export_cache *);

/*
 * Sets *adjout to the Adj-RIB-Out value that the update group should have for a
 * RIB entry, or to 0 if the prefix is not to be advertised. The value is valid
 * until the cache is next used or ends.
 *
 * Returns false if there is no result yet, because the parent has not said
 * whether a next hop is reachable. The entry is marked as changed when the
 * answer comes.
 */
bool export_policy_apply(struct export_cache *, uint32_t entry,
    uint32_t *adjout);

/*
 * Runs the outbound policy for one peer and the best path of one prefix, while
 * the observer watches the filters. Returns a reference to the attribute set
 * that the peer should have, or 0 for none. With 0, *deny_reason is a static
 * sentence that says why, or NULL if a filter rule denied the route.
 */
uint32_t export_policy_explain(const struct update_group_key *, uint32_t entry,
    const struct peer *, struct filter_observer *, const char **deny_reason);
