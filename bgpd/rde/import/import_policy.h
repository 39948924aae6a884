/* Puts a received route through one RIB's inbound checks and filters. */
#pragma once

#include "bgpd/rde/import/runtime_config.h"
#include "bgpd/rde/policy/filter_cache.h"
#include "bgpd/rde/rib/decide.h"

/*
 * Holds the results of import_policy_apply(), so that the prefixes of one
 * UPDATE share one run of the filters. The caller owns it. It must end before
 * the caller returns to the event loop, where the rules or RPKI data may
 * change.
 */
struct import_cache {
	struct filter_cache results;
	const struct rib_view *rib;
	const struct family *family;
	enum path_status refusal; /* the reason for each result that is 0 */
};

void import_cache_begin(struct import_cache *);
void import_cache_end(struct import_cache *);

/*
 * Returns the attribute set after the RIB's checks and filters, which is valid
 * until the cache is next used or ends. If the route is refused, it returns 0
 * and *refusal says why.
 */
uint32_t import_policy_apply(struct import_cache *, struct rib_view *,
    const struct family *, const struct peer *, uint32_t received,
    const struct prefix *, enum path_status *refusal);

/* The same steps with another program, only for an observer to watch. */
void import_policy_trace(const struct rib_view *, const struct family *,
    const struct policy_target *, const struct program *, struct observer *,
    uint32_t received, const struct prefix *);
