/*
 * The sessions outlast a crash of the RDE, and so do the routes that the
 * neighbors have from it. Once a neighbor has been sent the new table, it is
 * sent a withdrawal for each prefix that it had before and is no longer due.
 * The dead RDE's crash file says which those are; see advertised.h.
 */
#pragma once

#include "common/imsg.h"
#include "bgpd/rde/rib/peer.h"

/* The handler for MSG_CRASH_FILE. */
bool crash_withdraw_on_file(struct imsg *, void *);

/* Takes on a session that was up before the crash. */
void crash_withdraw_adopt(struct peer *);

/* Goes on, as a neighbor may now be ready for more withdrawals. */
void crash_withdraw_resume(void);
