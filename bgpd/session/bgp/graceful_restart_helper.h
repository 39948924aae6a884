/*
 * This is the graceful restart (GR) helper, RFC 4724's "receiving speaker". It
 * decides whether the end of a session is the neighbor's restart, has the RDE
 * retain the neighbor's routes as stale, and runs the restart timer. The stale
 * routes themselves are in the RDE, under the id of the session that ended.
 */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/*
 * Tells the RDE of a new session. The session takes over the retained routes if
 * it continues the old one; otherwise those routes are removed first.
 */
void gr_helper_session_up(struct neighbor *, struct conn *,
    const struct msg_session *);

/*
 * Tells the RDE that a session has ended, and whether to retain its routes.
 * `last` is the NOTIFICATION that was sent or received, or has code 0 if there
 * was none.
 */
void gr_helper_session_down(struct neighbor *, const struct handshake *,
    const struct notification *last);

/*
 * Returns true if a new connection from an established neighbor is to be taken
 * as a sign that the neighbor has restarted (RFC 4724 section 4.2).
 */
bool gr_helper_suspects_restart(const struct neighbor *);

/* Removes the neighbor's retained routes, if any, and stops the timer. */
void gr_helper_purge(struct neighbor *);
