/*
 * Takes a peer through the states of its session: up, restarting while we are
 * its graceful restart (GR) helper, and down. Each transition involves import,
 * export and the RIB, so the transitions are in this layer above them. The
 * peer's record is in rib/peer.h. The state machine of RFC 4271 is in the
 * session engine.
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

/*
 * Creates the local peers, which are the sources of our own routes, and sets up
 * the sending of peers' counters to the session engine.
 */
void peer_fsm_init(void);

/*
 * Creates and returns the peer of a new session, and starts to send it the
 * table.
 */
struct peer *peer_fsm_up(struct instance *, uint16_t id,
    const struct msg_session *);

/*
 * Records that our addresses on the session's link have changed. Each family
 * whose next hops depend on the change is sent again.
 */
void peer_fsm_update_addresses(struct peer *, const struct msg_session *);

/*
 * Makes us the peer's GR helper after its session has ended. Its routes become
 * stale. Only those of `kept_families`, a set of FAMILY_BIT()s, are kept.
 */
void peer_fsm_begin_restart(struct peer *, uint32_t kept_families);

/*
 * Gives a restarting peer its new session. Stale routes stay only in the
 * families for which the neighbor has preserved its forwarding state.
 */
void peer_fsm_end_restart(struct peer *, const struct msg_session *);

/*
 * Starts to remove the peer's paths. The peer is freed with its last path,
 * which is before this returns if it has none.
 */
void peer_fsm_down(struct peer *);

/* Gives every peer its settings from a new configuration. */
void peer_fsm_configure_all(void);
