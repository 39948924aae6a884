/*
 * Remembers the configured and redistributed networks that `bgpctl network
 * delete` has removed. Such a network stays withdrawn until the next reload or,
 * if only the kernel had it, until its kernel route goes. The parent is told of
 * every change, and restores the list to a new RDE after a crash.
 */
#pragma once

#include "common/addr.h"

/*
 * Records that `bgpctl network delete` has removed the prefix. The flags say
 * whether its route came from the configuration file or the kernel. Both are
 * false when the parent replays a deletion after a crash of the RDE.
 */
void network_deleted_add(const struct prefix *, bool in_file, bool in_kernel);

/* Forgets every `bgpctl network delete`, as a reload requires. */
void network_deleted_clear(void);

/*
 * Forgets each deletion that the parent replayed after a crash of the RDE,
 * unless its prefix has since turned up in the configuration file or among the
 * kernel routes to redistribute.
 */
void network_deleted_drop_unused(void);

/*
 * Returns true if `bgpctl network delete` has removed the prefix, so that it
 * must not be announced. In that case this also records that `source`,
 * PEER_CONFIG or PEER_KERNEL, has the prefix.
 */
bool network_deleted_suppresses(const struct prefix *, uint16_t source);

/*
 * Call this when no `network` statement matches a kernel route to the prefix
 * any longer. A `bgpctl network delete` of the prefix is then forgotten, unless
 * the configuration file names the prefix too.
 */
void network_deleted_on_kernel_gone(const struct prefix *);
