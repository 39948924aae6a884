/*
 * Applies one RIB's import policy to a received route. The steps are FlowSpec
 * validation, the checks of the AS_PATH and for loops, route leak detection
 * (RFC 9234), ASPA verification, the inbound filters, and graceful shutdown.
 */
#pragma once

#include "bgpd/rde/import/runtime_config.h"
#include "bgpd/rde/policy/filter_cache.h"
#include "bgpd/rde/rib/decide.h"

/*
 * Holds the results of import_policy_apply(), so that the prefixes of one
 * UPDATE share one run of the filters. The caller owns the cache, and must end
 * it before returning to the event loop, where the rules or the RPKI data may
 * change.
 */
struct import_cache {
	struct filter_cache results;
	const struct rib_view *rib;
	const struct family *family;

	/* Says why the route was refused, for any cached result that is 0. */
	enum path_status refusal;
};

void import_cache_begin(struct import_cache *);

/* Releases the attribute sets that the cache holds. */
void import_cache_end(struct import_cache *);

/*
 * Returns the attribute set that the RIB's checks and filters make of
 * `received`. The cache owns the result, which is valid until the cache is next
 * used or ends. If the route is refused, this returns 0 and *refusal says why.
 */
uint32_t import_policy_apply(struct import_cache *, struct rib_view *,
    const struct family *, const struct peer *, uint32_t received,
    const struct prefix *, enum path_status *refusal);

/*
 * Runs the AS_PATH checks and the given filter program on a route, so that the
 * observer can report each rule for `bgpctl explain`. The result is discarded.
 */
void import_policy_trace(const struct rib_view *, const struct family *,
    const struct policy_target *, const struct filter_program *,
    struct filter_observer *, uint32_t received, const struct prefix *);
