/*
 * The messages that say where a whole table begins and ends: End-of-RIB (RFC
 * 4724), and the two around a route refresh (RFC 7313).
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

void eor_on_received(struct peer *, const struct family *);
void eor_on_refresh_marker(struct peer *, struct span body);

/* It is about to be sent everything again, as it has asked. */
void eor_send_borr(struct peer_af_out *, const struct family *);

/* Its group has sent everything. */
void eor_send(struct peer_af_out *, const struct family *);

/* Sends one message to it alone, and frees that. */
void export_send_to_peer(struct peer *, struct buf *message);
