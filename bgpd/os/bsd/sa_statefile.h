/*
 * This module records the IPsec flows and SAs that we have added, without their
 * keys. BSD cannot mark them as ours in the kernel, so the record is kept in a
 * file, from which the run after a crash learns what to delete.
 */
#pragma once

#include "bgpd/os/ipsec.h"

NO_PADDING_BEGIN
/*
 * An item is either a flow or an SA, and its unused fields are zero. Items are
 * compared and saved as bytes, so the structure must have no padding.
 */
struct sa_statefile_item {
	struct ipsec_selector flow;
	struct ipsec_sa_name sa;
	struct addr sa_from;
};
NO_PADDING_END

static inline bool
sa_statefile_is_flow(const struct sa_statefile_item *item)
{
	return item->sa.protocol == IPSEC_NONE;
}

/* Loads the items that an earlier run of this instance has left. */
void sa_statefile_open(const char *instance);

/* Records a copy of the item, unless an equal one is recorded already. */
void sa_statefile_add(const struct sa_statefile_item *);

/*
 * Calls `remove` with each item and `arg`, and forgets the items for which it
 * returns true.
 */
void sa_statefile_remove_if(bool (*remove)(const struct sa_statefile_item *,
				const void *),
    const void *arg);

/*
 * Writes the file now if it is out of date. Without this call, a task writes it
 * soon after each change.
 */
void sa_statefile_save(void);
