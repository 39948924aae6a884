/*
 * Restarts the daemon itself gracefully (RFC 4724, the Restarting Speaker). The
 * GR helper, for neighbors that restart, is in the session engine.
 *
 * A run that stops gracefully leaves its routes in the kernel, and a restart
 * file beside the control socket. That file tells the next run to keep the
 * routes, which neighbors to wait for, and what the operator had changed with
 * bgpctl.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/config/model/config.h"

/*
 * Looks for a restart file as soon as the first configuration has been read. If
 * the last run left one, this sets the configuration's `start` and restores the
 * run-time state.
 */
void graceful_restart_prepare(struct config *);

/*
 * Writes, moves or removes the restart file for a configuration that has just
 * come into force.
 */
void graceful_restart_configure(const struct config *);

/*
 * Notes that the run-time state has changed. If there is a restart file, it is
 * written again soon.
 */
void graceful_restart_state_changed(void);

/* Serves CMD_LOG_VERBOSE and CMD_LOG_BRIEF, whose effect outlasts a restart. */
void graceful_restart_serve_log(struct client *, const struct ctl_request *);

/*
 * Stops the daemon and leaves its routes in the kernel. If the restart file
 * cannot be written, this logs an error and the daemon keeps running.
 */
void graceful_restart_stop_daemon(void);

/* Serves CMD_STOP_GRACEFULLY. */
void graceful_restart_serve_stop(struct client *, const struct ctl_request *);

/*
 * Stops gracefully if the configuration has `graceful-restart always`. This is
 * called when the parent gives up replacing its children.
 */
void graceful_restart_after_crash(void);

/*
 * Returns whether the routes are to stay in the kernel as the daemon exits. If
 * they are not, it removes the restart file.
 */
bool graceful_restart_close(void);

/*
 * Stops writing to the kernel after a crash, until the new RDE has all its
 * routes again. Returns how that RDE is to start.
 */
enum start_kind graceful_restart_begin_deferral(bool sessions_are_lost);

/*
 * Resumes writing to the kernel when the RDE has sent all its routes after a
 * restart or a crash. Returns false if no deferral was in progress.
 */
bool graceful_restart_end_deferral(void);
