/*
 * The daemon's own graceful restart. A run that stops gracefully leaves its
 * routes in the kernel, and a restart file beside the control socket. That file
 * tells the next run to keep the routes, whom to wait for, and what the
 * operator had done with bgpctl.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/config/model/config.h"

/*
 * For the first configuration, as soon as it has been read. If the last run
 * left a restart file, this sets `start` and restores the run-time state.
 */
void graceful_restart_prepare(struct config *);

/* For every configuration, once it is in force. */
void graceful_restart_configure(const struct config *);

/* The run-time state has changed. If there is a restart file, it follows soon.
 */
void graceful_restart_state_changed(void);

/* Serves CMD_LOG_VERBOSE and CMD_LOG_BRIEF, whose effect outlasts a restart. */
void graceful_restart_serve_log(struct client *, const struct ctl_request *);

/* Stops the daemon gracefully. */
void graceful_restart_stop_daemon(void);

/* Serves CMD_STOP_GRACEFULLY. */
void graceful_restart_serve_stop(struct client *, const struct ctl_request *);

/* The children keep dying: stops gracefully, if the file asks for that. */
void graceful_restart_after_crash(void);

/* At the end: are the routes to stay? If not, the restart file is removed. */
bool graceful_restart_close(void);

/* Leaves the kernel alone, as after a restart. Says how the next RDE starts. */
enum start graceful_restart_begin_deferral(bool sessions_are_lost);
bool graceful_restart_end_deferral(void); /* false if there is none */
