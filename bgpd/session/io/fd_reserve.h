/*
 * This module reserves file descriptors that neighbors cannot take. The highest
 * few are left free for bgpctl and for the sockets that a reload or a new RDE
 * brings. A few more are held open, and are given up only for the operator's
 * bgpctl.
 */
#pragma once

#include "common/base.h"

/*
 * Returns true if a neighbor, an RPKI cache or a restricted client may keep
 * this new descriptor.
 */
bool fd_reserve_allows(int fd);

/*
 * Returns true if the next new descriptor would be allowed. Otherwise it sets
 * errno.
 */
bool fd_reserve_has_room(void);

/* Opens as many of the held descriptors as it can. */
void fd_reserve_fill(void);

/*
 * Closes one held descriptor, so that the caller can open another at once.
 * Returns false if none is left.
 */
bool fd_reserve_release(void);
