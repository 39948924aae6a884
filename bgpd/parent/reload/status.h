/*
 * Keeps the parent's figures about reloads, crashes and the FIB. The session
 * engine answers `bgpctl show status` and serves the metrics, so that both work
 * while the parent is busy. The parent sends it the figures whenever they
 * change.
 */
#pragma once

#include "common/control/status.h"

/* Records the start time, and begins to follow the FIB's counts. */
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

/* Sends the figures at once. */
void status_send(void);

/*
 * Sends the figures if they have changed and the channel has room. The parent
 * calls this again whenever the channel has drained.
 */
void status_send_if_changed(void);
