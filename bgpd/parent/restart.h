/*
 * The daemon's own graceful restart. A run that stops gracefully leaves its
 * routes in the kernel, and a file beside the control socket as word of that.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/config/config.h"

/* For the first configuration: sets `start`, if the last run left word. */
void restart_prepare(struct config *);

/* For every configuration, once it is in force. */
void restart_configure(const struct config *);

/* Stops the daemon. The second serves CMD_STOP_GRACEFULLY. */
void restart_stop(void);
void restart_serve(struct client *, const struct ctl_request *);

/* The children keep dying: stops gracefully, if the file asks for that. */
void restart_after_crash(void);

/* At the end: are the routes to stay? If not, no word is left either. */
bool restart_close(void);

/* Leaves the kernel alone, as after a restart. Says how the next RDE starts. */
enum start restart_defer(bool sessions_are_lost);
bool restart_end_deferral(void); /* false if there is none */
