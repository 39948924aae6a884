/* Works out what the neighbors of one profile are due for one prefix. */
#pragma once

#include "bgpd/rde/export/update_group_key.h"
#include "bgpd/rde/policy/filter.h"
#include "bgpd/rde/rib/adjout_entry.h"

/*
 * What is due now, lent until the next call or export_flush_cache(). False if
 * the RIB cannot say yet; see rib_view_entry().
 */
bool export_policy_apply(const struct update_group_key *, uint32_t entry,
    uint32_t *adjout);

/*
 * A reference to the route that one neighbor is due, found by the same steps.
 * If there is none, *objection says why, or is NULL if the rules denied it.
 */
uint32_t export_policy_explain(const struct update_group_key *, uint32_t entry,
    const struct peer *, struct observer *, const char **deny_reason);

/* Call it before turning to another profile, or letting the tables change. */
void export_flush_cache(void);
