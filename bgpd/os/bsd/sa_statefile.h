/*
 * The flows and associations that we have given the kernel, without their keys.
 * They can bear no mark there, so a file tells the run after a crash of them.
 */
#pragma once

#include "bgpd/os/ipsec.h"

/* One or the other. What is unused is zero. */
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct sa_statefile_item {
	struct ipsec_selector flow;
	struct ipsec_sa_name sa;
	struct addr sa_from;
};
#pragma GCC diagnostic pop

static inline bool
sa_statefile_is_flow(const struct sa_statefile_item *item)
{
	return item->sa.protocol == IPSEC_NONE;
}

/* Takes over what an earlier run of this instance has left. */
void sa_statefile_open(const char *instance);

void sa_statefile_add(const struct sa_statefile_item *);

/* Offers each in turn, and forgets those for which `remove` returns true. */
void sa_statefile_remove_if(bool (*remove)(const struct sa_statefile_item *,
				const void *),
    const void *arg);

/* Writes the file now. Otherwise a task does, soon after a change. */
void sa_statefile_save(void);
