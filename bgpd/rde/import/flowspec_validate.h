/*
 * Validates FlowSpec routes against the unicast table, by RFC 8955 section 6 as
 * RFC 9117 revises it. The purpose is that a neighbor can filter only traffic
 * that would otherwise be forwarded to that neighbor.
 */
#pragma once

#include "bgpd/rde/rib/decide.h"

/*
 * Returns PATH_ELIGIBLE if the flow is valid, or else the reason for refusing
 * it. `received` is the flow's attribute set before the filters.
 *
 * A flow with a new destination may be refused until a background scan has
 * looked for more specific routes. All flows of the family are validated again
 * after each scan, and a change of a relevant unicast route starts a scan.
 */
enum path_status flowspec_validate(struct instance *, uint32_t received,
    const struct prefix *destination);

/*
 * Returns true if no scan of a unicast table, for the routes more specific than
 * the flows' destinations, is running or needed.
 */
bool flowspec_validation_is_up_to_date(void);
