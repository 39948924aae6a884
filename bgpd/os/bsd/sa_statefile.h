/*
 * The flows and associations that we have given the kernel, without their keys.
 * They can bear no mark there, so a file tells the run after a crash of them.
 */
#pragma once

#include "bgpd/os/ipsec.h"

/* One or the other. What is unused is zero. */
struct inventory_item {
	struct ipsec_selector flow;
	struct ipsec_sa_name sa;
	struct addr sa_from;
};

static inline bool
inventory_is_flow(const struct inventory_item *item)
{
	return item->sa.protocol == IPSEC_NONE;
}

/* Takes over what an earlier run of this instance has left. */
void inventory_open(const char *instance);

void inventory_add(const struct inventory_item *);

/* Offers each in turn, and forgets those for which `remove` returns true. */
void inventory_sweep(bool (*remove)(const struct inventory_item *,
			 const void *),
    const void *arg);

/* Writes the file now. Otherwise a task does, soon after a change. */
void inventory_save(void);
