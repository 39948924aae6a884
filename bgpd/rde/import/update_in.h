/*
 * Processes a received UPDATE. It decodes the message, handles its errors as
 * RFC 7606 requires, and enforces the inbound max-prefix. Each route is stored
 * in the Adj-RIB-In, filtered, and given to the decision process.
 *
 * The stored routes are also filtered again here after a reload or a change of
 * the RPKI data, so that neither needs a route refresh.
 */
#pragma once

#include "bgpd/rde/import/import_policy.h"

/* Processes one UPDATE. `body` is the message without its header. */
void update_in_process(struct import_cache *, struct peer *, struct span body);

/* Registers the table walks that filter the stored paths again. */
void update_in_init(void);
