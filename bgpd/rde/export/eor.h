/*
 * The messages that say where a whole table begins and ends: End-of-RIB (RFC
 * 4724), and the two around a route refresh (RFC 7313).
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

void marker_on_end_of_rib(struct peer *, const struct family *);
void marker_on_refresh(struct peer *, struct span body);

/* It is about to be sent everything again, as it has asked. */
void marker_begin_refresh(struct member *, const struct family *);

/* Its group has sent everything. */
void marker_send_ends(struct member *, const struct family *);

/* Sends one message to it alone, and frees that. */
void marker_send_to(struct peer *, struct buf *message);
