/*
 * The sessions' keys, from a configuration to the kernel. Protection is added
 * before the session engine hears of a configuration, and taken away only after
 * it has let go of the old one, so no session is ever without.
 */
#pragma once

#include "bgpd/config/model/config.h"

/* Sets each `md5_serial`, which tells the session engine that a key is new. */
void protect_number_keys(struct config *, const struct config *old);

/* A neighbor for which this fails gets the reason as its `unprotected`. */
void protect_install(struct config *);

/* Removes whatever the last installation did not ask for. */
void auth_remove_unused(void);

/* Removes everything, once no socket is left. */
void protect_close(void);
