/*
 * This module reserves file descriptors that neighbors cannot take. The highest
 * few are left free for bgpctl and for the sockets that a reload or a new RDE
 * brings. A few more are held open, and are given up only for the operator's
 * bgpctl.
 */
#pragma once

#include "common/base.h"

/*
 * Returns true if a neighbor, an RPKI cache or a client of a restricted control
 * socket may keep this new descriptor, because it is not one of the reserved
 * ones.
 */
bool fd_reserve_allows(int fd);

/*
 * Returns true if fd_reserve_allows() would allow the next descriptor to be
 * opened. Otherwise it sets errno.
 */
bool fd_reserve_has_room(void);

/*
 * Opens a few spare descriptors, as far as it can, for fd_reserve_release() to
 * give up when no other is free.
 */
void fd_reserve_fill(void);

/*
 * Closes one of the spare descriptors of fd_reserve_fill(), so that the caller
 * can open another at once. Returns false if none is left.
 */
bool fd_reserve_release(void);
