/*
 * Keeps the parent's figures about reloads, crashes and the FIB. The session
 * engine answers `bgpctl show status` and serves the metrics, so that both work
 * while the parent is busy. The parent sends it the figures whenever they
 * change.
 */
#pragma once

#include "common/control/status.h"

/*
 * Records the daemon's start time, and arranges to send the session engine the
 * status whenever fib_counts() changes.
 */
void status_init(void);

/* Records whether a reload of the file is in progress. */
void status_set_reloading(bool);

/* Is a reload of the file in progress? A rollback or a dry run is not one. */
bool status_is_reloading(void);

/* Counts a reload that has ended, and keeps the first line of `error`. */
void status_reload_ended(enum reload_result, const char *error);

/* Counts a reload that was not confirmed in time. */
void status_count_rollback(void);

/* Counts a crash that ended the sessions, or else one of the RDE alone. */
void status_count_crash(bool sessions_are_lost);

/*
 * Sends the session engine the parent's status (struct parent_status) at once.
 */
void status_send(void);

/*
 * Calls status_send() if the status has changed and the channel to the session
 * engine has room. The parent calls this again whenever that channel has
 * drained.
 */
void status_send_if_changed(void);
