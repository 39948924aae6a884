/*
 * Opens, configures and closes the modules of this folder as one unit, and
 * gives each of the kernel's events to the modules that it concerns. On Linux
 * the events are netlink messages, and on the BSDs routing socket messages.
 */
#pragma once

#include "bgpd/config/model/config.h"

/* Reads the interfaces and begins to follow events. It writes nothing. */
void kernel_events_open(void);

/*
 * Applies a configuration to the modules of this folder. This must follow every
 * MSG_CONFIG_COMMIT that the RDE is sent.
 */
void kernel_events_configure(const struct config *);

/*
 * Stops or resumes all writing of routes and firewall tables. Meanwhile the
 * kernel keeps what it has.
 */
void kernel_events_hold(bool);

/* Removes our routes, MPLS labels and firewall entries from the kernel. */
void kernel_events_close(void);

/*
 * Discards all that a dead RDE had sent. Writing must have been stopped with
 * kernel_events_hold(), or the routes would be removed from the kernel.
 */
void kernel_events_forget(void);
