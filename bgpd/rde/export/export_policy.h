/* Works out what the neighbors of one profile are due for one prefix. */
#pragma once

#include "bgpd/rde/policy/filter.h"
#include "bgpd/rde/rib/adjout_entry.h"
#include "bgpd/rde/export/update_group_key.h"

/*
 * What is due now, lent until the next call or outcome_rest(). False if the RIB
 * cannot say yet; see rib_entry().
 */
bool outcome_due(const struct profile *, uint32_t entry, uint32_t *outcome);

/*
 * A reference to the route that one neighbor is due, found by the same steps.
 * If there is none, *objection says why, or is NULL if the rules denied it.
 */
uint32_t outcome_explain(const struct profile *, uint32_t entry,
    const struct peer *, struct observer *, const char **objection);

/* Call it before turning to another profile, or letting the tables change. */
void outcome_rest(void);
