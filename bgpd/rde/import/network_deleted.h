/*
 * Remembers the configured and redistributed networks that `bgpctl network
 * delete` has removed. Such a network stays withdrawn until the next reload or,
 * if only the kernel had it, until its kernel route goes. The parent is told of
 * every change, and restores the list to a new RDE after a crash.
 */
#pragma once

#include "common/addr.h"

/*
 * Records that the prefix is deleted. The flags say which sources had it. Both
 * are false for a deletion that the parent restores.
 */
void network_deleted_add(const struct prefix *, bool in_file, bool in_kernel);

/* Forgets every deletion, as a reload requires. */
void network_deleted_clear(void);

/*
 * Forgets each restored deletion whose prefix neither the file nor the kernel
 * has tried to announce since.
 */
void network_deleted_drop_unused(void);

/*
 * Returns true if the prefix is deleted and must not be announced. In that case
 * it also records that `source`, PEER_CONFIG or PEER_KERNEL, has the prefix.
 */
bool network_deleted_suppresses(const struct prefix *, uint16_t source);

/*
 * Call this when no `network` statement matches a kernel route to the prefix
 * any longer. The deletion is forgotten unless the file has the prefix too.
 */
void network_deleted_on_kernel_gone(const struct prefix *);
