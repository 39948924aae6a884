/*
 * Takes a peer through the states of its session: up, restarting gracefully,
 * and down. Each step involves import, export and the RIB, so the steps are
 * here, above those, and the record itself is in rib/peer.h.
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

void peer_fsm_init(void);

/* Creates the peer of a new session, and starts to send it the table. */
struct peer *peer_up(struct instance *, uint16_t id,
    const struct msg_session *);

/* Takes note that our addresses on the session's link have changed. */
void peer_fsm_update_addresses(struct peer *, const struct msg_session *);

/* Makes us the peer's GR helper. `kept_families` has FAMILY_BIT()s. */
void peer_fsm_begin_restart(struct peer *, uint32_t kept_families);

/* Gives a peer that was restarting its new session. */
void peer_fsm_end_restart(struct peer *, const struct msg_session *);

/* Starts to remove the peer's paths. The peer is freed with the last one. */
void peer_fsm_down(struct peer *);

/* Gives every peer its part of a new configuration. */
void peer_configure_all(void);
