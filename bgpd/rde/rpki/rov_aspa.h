/* The validity of routes, by the configuration's sets and the caches' data. */
#pragma once

#include "bgpd/rde/attr/attrset.h"
#include "bgpd/rde/rib/peer.h"

/* RFC 6811. The second goes by one set alone. */
enum ovs rov_validate(const struct config *, const struct prefix *,
    uint32_t origin_as);
enum ovs rov_validate_in_set(const struct config *, const struct set *,
    const struct prefix *, uint32_t origin_as);

/* Section 2 */
uint32_t rov_origin_as(const struct config *, const struct attrset *);

/* draft-ietf-sidrops-aspa-verification, of the path as it came, in our role. */
enum avs rov_path(const struct config *, enum role, uint32_t neighbor_as,
    unsigned int af, struct span as_path);
