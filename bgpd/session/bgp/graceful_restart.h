/*
 * Graceful restart (RFC 4724, RFC 8538), as far as it is about sessions: which
 * ends are graceful, how long a neighbor is waited for, and what we claim.
 */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/* `restarted` says that this run follows a graceful stop or a crash. */
void graceful_restart_begin_run(bool restarted);

/* Sets the flags that depend on the moment. */
void graceful_restart_set_flags(const struct neighbor *, struct open *);

/* What to send in its place: perhaps a Hard Reset, with its data in `room`. */
struct notification graceful_restart_wrap_notification(
    const struct negotiated_caps *, const struct notification *,
    struct buf *room);

/* Both tell the RDE. `last` was sent or received; it has no code if neither. */
void gr_helper_session_up(struct neighbor *, struct conn *,
    const struct msg_session *);
void gr_helper_session_down(struct neighbor *, const struct handshake *,
    const struct notification *last);

/* Should a new connection from it be taken for word that it has restarted? */
bool gr_helper_suspects_restart(const struct neighbor *);

/* Lets go of its stale routes, if there are any. */
void gr_helper_purge(struct neighbor *);
