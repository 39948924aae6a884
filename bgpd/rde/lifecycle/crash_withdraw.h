/*
 * Withdraws the routes that a crashed RDE had advertised and that this RDE does
 * not. Sessions stay up when the RDE crashes, so the neighbors keep its routes.
 *
 * When a neighbor has been sent the new table, it is sent a withdrawal for each
 * prefix that it had before and that was not announced again. The dead RDE's
 * crash file says which prefixes each neighbor had; see rib/advertised.h.
 */
#pragma once

#include "common/imsg.h"
#include "bgpd/rde/rib/peer.h"

/*
 * Handles MSG_CRASH_FILE, in which the parent passes the file where a dead RDE
 * recorded which prefixes it had advertised to each neighbor.
 */
bool crash_withdraw_on_file(struct imsg *, void *);

/*
 * Prepares the peer of a session that was up before the crash. No new
 * End-of-RIB will come, so the peer's tables are marked as complete.
 */
void crash_withdraw_adopt(struct peer *);

/*
 * Continues to withdraw a dead RDE's routes, if any remain. Call this when a
 * neighbor may have been sent the whole table, when output has drained, or when
 * a session has ended.
 */
void crash_withdraw_resume(void);
