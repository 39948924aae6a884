/* The limit on open descriptors, which the children inherit. */
#pragma once

#include "bgpd/config/model/config.h"

/* Raises the soft limit to the hard one. */
void fd_limit_raise(void);

/* Appends a warning if the session engine could not serve every neighbor. */
void fd_limit_check(const struct config *, struct buf *messages);

/* Is this new descriptor one of those that are left for bgpctl and reloads? */
bool fd_limit_is_reserved(int fd);
