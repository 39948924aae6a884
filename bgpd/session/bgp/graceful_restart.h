/*
 * This module decides what we say about graceful restart on the wire: the flags
 * in our capability (RFC 4724), and which NOTIFICATIONs are sent as a Hard
 * Reset (RFC 8538). graceful_restart_helper.h keeps the routes of a neighbor
 * that restarts, and rde/deferral.h waits for routes after our own restart.
 */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/*
 * Notes that the daemon has started. `restarted` is true if this run follows a
 * graceful stop or a crash.
 */
void graceful_restart_begin_run(bool restarted);

/* Sets the Restart State and Forwarding State bits of an OPEN of ours. */
void graceful_restart_set_flags(const struct neighbor *, struct open *);

/*
 * Returns the NOTIFICATION to put on the wire: either the given one, or a Hard
 * Reset that encloses it. A Hard Reset's data lies in `room`, which the caller
 * frees.
 */
struct notification graceful_restart_wrap_notification(
    const struct negotiated_caps *, const struct notification *,
    struct buf *room);
