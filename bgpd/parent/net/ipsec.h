/*
 * Installs the IPsec flows and security associations (SAs) of neighbors and
 * RPKI caches with the `ipsec` option. auth.h says when.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Installs a configuration's flows and SAs. The first call also removes those
 * that a crashed run has left.
 */
void ipsec_install(struct config *);

/*
 * Removes the flows and SAs that are no longer configured. It first gives the
 * old configuration's connections time to finish closing.
 */
void ipsec_remove_unused_soon(void);

/* Removes all our flows and SAs. */
void ipsec_close(void);
