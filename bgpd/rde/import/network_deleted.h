/*
 * The networks of the file or the kernel that `bgpctl network delete` has taken
 * away. Each stays away until a reload, or until its kernel route goes. The
 * parent is told of every change, and keeps a copy for the next RDE.
 */
#pragma once

#include "common/addr.h"

void network_deleted_add(const struct prefix *, bool in_file, bool in_kernel);
void network_deleted_clear(void);

/* Forgets each restored deletion whose network no source has any longer. */
void network_deleted_drop_unused(void);

/* Is a network from this source, PEER_CONFIG or PEER_KERNEL, to be left out? */
bool network_deleted_suppresses(const struct prefix *, uint16_t source);

/* No `network` statement matches a kernel route to the prefix any longer. */
void network_deleted_on_kernel_gone(const struct prefix *);
