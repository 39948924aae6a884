/*
 * This module does RPKI route origin validation (ROV, RFC 6811) and ASPA
 * verification of AS paths (draft-ietf-sidrops-aspa-verification). Both use the
 * union of the configuration's `roa-set` or `aspa-set` and the records from the
 * RPKI caches, which rpki.h stores. Expired entries of a set are ignored.
 */
#pragma once

#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/rib/peer.h"

/*
 * Returns the origin validation state of a route with this prefix and origin
 * AS: valid, invalid or not found (RFC 6811 section 2).
 */
enum ovs rov_validate(const struct config *, const struct prefix *,
    uint32_t origin_as);

/*
 * Returns the origin validation state according to one configured set alone,
 * without the RPKI caches. The `origin-set` match uses this.
 */
enum ovs rov_validate_in_set(const struct config *, const struct set *,
    const struct prefix *, uint32_t origin_as);

/*
 * Returns the origin AS as RFC 6811 section 2 defines it. That is our own AS if
 * the AS path is empty, and 0, which matches no ROA, if the path ends in an
 * AS_SET.
 */
uint32_t rov_origin_as(const struct config *, const struct attrset *);

/*
 * Returns the ASPA verification state of an AS path, which must be as the
 * neighbor sent it. The role is ours on the session (RFC 9234). With ROLE_NONE
 * the state is always AVS_UNKNOWN.
 */
enum avs aspa_verify(const struct config *, enum role, uint32_t neighbor_as,
    unsigned int af, struct span as_path);
