/* Puts a received route through one RIB's inbound checks and filters. */
#pragma once

#include "bgpd/rde/import/runtime_config.h"
#include "bgpd/rde/policy/filter.h"
#include "bgpd/rde/rib/decide.h"

/*
 * The route after the RIB's checks and filters, lent until the next call; or
 * 0, and then *refusal says why.
 */
uint32_t import_policy_apply(struct rib_view *, const struct family *,
    const struct peer *, uint32_t received, const struct prefix *,
    enum path_status *refusal);

/* The same steps with another program, only for an observer to watch. */
void import_policy_trace(const struct rib_view *, const struct family *,
    const struct policy_target *, const struct program *, struct observer *,
    uint32_t received, const struct prefix *);

void import_policy_flush(void);
