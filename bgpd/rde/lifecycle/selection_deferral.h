/*
 * Implements the selection deferral of a restarting speaker (RFC 4724
 * section 4.1). After our own graceful restart or a crash, the neighbors and
 * the kernel still have our earlier routes. They are sent no change until the
 * tables are complete again.
 *
 * The RDE judges when each neighbor's table is complete, by its End-of-RIB if
 * it sends one. The session engine knows which neighbors to wait for, and for
 * how long.
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

/*
 * Starts to defer, unless the daemon is starting afresh. This is called once,
 * for the first configuration.
 */
void selection_deferral_start(void);

/*
 * Records that the peer's session has stayed up through a crash of the RDE.
 * `paths` is the number of paths that it had before, or PATHS_UNKNOWN.
 */
void selection_deferral_expect_paths(struct peer *, uint64_t paths);

/*
 * Handles MSG_DEFERRAL_WAIT_OVER, by which the session engine says that it
 * waits for no more neighbors. The deferral ends when the RDE has processed the
 * routes.
 */
bool selection_deferral_on_wait_over(struct imsg *, void *);

/* Returns true while the deferral lasts. */
bool selection_deferral_is_active(void);
