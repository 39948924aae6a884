/*
 * Installs the keys that authenticate sessions, TCP MD5 and IPsec, in the
 * kernel. No child ever sees a key.
 *
 * Keys are added before the session engine is sent a configuration, and removed
 * only after it has stopped using the old one. So a session is never
 * unprotected during a reload.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Sets `md5_serial` for each neighbor and RPKI cache with an MD5 key. The
 * number differs from that in `old`, which may be NULL, only if the key does.
 * That is how the session engine learns of a new key.
 */
void auth_number_keys(struct config *, const struct config *old);

/*
 * Installs a configuration's keys. Where that fails, the reason is stored in
 * the neighbor's `auth_error` field, and its session stays down.
 */
void auth_install(struct config *);

/* Removes the keys that the last installed configuration does not have. */
void auth_remove_unused(void);

/*
 * Removes all IPsec flows and associations. The sockets must be closed first.
 */
void auth_close(void);
