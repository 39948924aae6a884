/* Manages the limit on open descriptors, which the children inherit. */
#pragma once

#include "bgpd/config/model/config.h"

/* Raises the soft limit to the hard one. */
void fd_limit_raise(void);

/*
 * Appends a warning if the limit is too low for the session engine to serve
 * every neighbor of the configuration.
 */
void fd_limit_check(const struct config *, struct buf *messages);

/*
 * Is this new descriptor so near the limit that it must be left free for bgpctl
 * and for reloads?
 */
bool fd_limit_is_reserved(int fd);
