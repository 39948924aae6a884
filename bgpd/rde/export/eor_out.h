/*
 * This module sends the markers that tell a neighbor where our routes begin and
 * end: End-of-RIB (RFC 4724), and the BoRR and EoRR of enhanced route refresh
 * (RFC 7313). The markers that we receive are handled by import/eor_in.c.
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

/*
 * Registers the one callback that eor_send() calls each time that a peer has
 * been sent all its routes of a family.
 */
void eor_watch_table_sent(void (*callback)(void));

/*
 * Sends a BoRR to a peer that is about to be sent all its routes of the family
 * again. Does nothing if the session lacks enhanced route refresh or the
 * family, or if the peer still awaits an End-of-RIB or an EoRR.
 */
void eor_send_borr(struct peer_af_out *, const struct family *);

/*
 * Sends the End-of-RIB or EoRR that the peer awaits, if any. Call this when the
 * peer's update subgroup has sent all its routes of the family.
 */
void eor_send(struct peer_af_out *, const struct family *);

/* Sends one encoded BGP message to one peer, and frees `message`. */
void export_send_to_peer(struct peer *, struct buf *message);
