/*
 * Descriptors that neighbors cannot take. The highest few are left
 * free for bgpctl and for the sockets that a reload or a new RDE brings. A few
 * more are held open, and are given up only for the operator's bgpctl.
 */
#pragma once

#include "common/base.h"

/* May a neighbor, a cache or a restricted client keep this new descriptor? */
bool fd_reserve_allows(int fd);

/* Would the next new descriptor be allowed? If not, errno is set. */
bool fd_reserve_has_room(void);

/* Opens as many of the held descriptors as it can. */
void fd_reserve_fill(void);

/* Closes one for the caller to use at once. Returns false if none is left. */
bool fd_reserve_release(void);
