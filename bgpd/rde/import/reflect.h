/*
 * Handles the ORIGINATOR_ID and CLUSTER_LIST attributes of route reflection
 * (RFC 4456). The export code decides which routes are reflected to which
 * peers.
 */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/rde/attr/attrset.h"

/*
 * Adds an ORIGINATOR_ID to the attribute set if it has none, and prepends our
 * cluster id to its CLUSTER_LIST. Takes over the reference to `attrset`, and
 * returns a reference to the result, or 0 if the result is too long.
 */
uint32_t reflect_attrset(const struct config *, uint32_t attrset);

/*
 * Returns true if the ORIGINATOR_ID is our router id, or if we are a route
 * reflector and the CLUSTER_LIST has our cluster id (RFC 4456 section 8).
 */
bool reflect_is_loop(const struct config *, const struct attrs *);
