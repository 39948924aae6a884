/*
 * Handles the messages with which a neighbor marks the beginning and the end of
 * its table: End-of-RIB (RFC 4724), and the BoRR and EoRR of enhanced route
 * refresh (RFC 7313). The code that sends them is in export/eor_out.c.
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

/*
 * Handles an End-of-RIB. The first one of a session marks the family's table as
 * complete, and removes the peer's routes of that family that are still stale
 * after a graceful restart. Later ones are only counted.
 */
void eor_in_on_end_of_rib(struct peer *, const struct family *);

/*
 * Handles a BoRR, which marks the peer's routes of one family as stale, or an
 * EoRR, which removes those that are still stale. `body` is the ROUTE-REFRESH
 * message without its header.
 */
void eor_in_on_refresh_marker(struct peer *, struct span body);
