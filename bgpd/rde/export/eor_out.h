/*
 * Sends the messages that say where our table begins and ends: End-of-RIB (RFC
 * 4724), and BoRR and EoRR (RFC 7313).
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

/* Has `callback` called each time that a peer has been sent all its routes. */
void eor_watch_table_sent(void (*callback)(void));

/* It is about to be sent everything again, as it has asked. */
void eor_send_borr(struct peer_af_out *, const struct family *);

/* Its group has sent everything. */
void eor_send(struct peer_af_out *, const struct family *);

/* Sends one message to it alone, and frees that. */
void export_send_to_peer(struct peer *, struct buf *message);
