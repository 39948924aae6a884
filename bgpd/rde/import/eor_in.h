/*
 * Acts on the messages by which a neighbor says where its table begins and
 * ends: End-of-RIB (RFC 4724), and BoRR and EoRR (RFC 7313).
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

void eor_in_on_end_of_rib(struct peer *, const struct family *);

/* `body` follows the header of a ROUTE-REFRESH that is a BoRR or an EoRR. */
void eor_in_on_refresh_marker(struct peer *, struct span body);
