/*
 * Route aggregation (RFC 4271 section 9.2.2.2). Each `aggregate` of the
 * configuration is announced while the Loc-RIB has a more specific route.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Starts to count the more specific routes afresh for the aggregates of a new
 * configuration. Old aggregates stay announced until the count is finished.
 */
void aggregate_configure(void);

/*
 * Returns true if the announced aggregates agree with the configuration and the
 * Loc-RIB, so that no background work is left.
 */
bool aggregate_is_up_to_date(void);

/*
 * Returns true if the prefix is more specific than an aggregate that has
 * `summary-only`, so that routes to the prefix must not be exported.
 */
bool aggregate_suppresses(const struct config *, const struct prefix *);
