/*
 * A RIB is what one set of inbound rules makes of the Adj-RIB-In.
 *
 * Only the Loc-RIB is stored. Any other, and any RIB of a dry run, is worked
 * out for one entry at a time when somebody looks. So it takes no memory, has
 * nothing to keep in step, and a neighbor can move to it without a reset.
 */
#pragma once

#include "bgpd/rde/import/import_policy.h"

/*
 * The entry's paths as this RIB has them, decided, and lent likewise. NULL if
 * that must wait for word of a next hop; the entry is then marked when it
 * comes.
 */
const struct rib_entry *rib_view_entry(struct rib_view *, struct rib_table *,
    uint32_t id);

/* The route of the best among paths of different entries. */
uint32_t rib_view_choose(const struct path *, size_t count);

/* Call it after a batch of these, before the tables change again. */
void import_flush_cache(void);
