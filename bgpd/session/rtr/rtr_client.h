/*
 * This is the RTR client (RFC 8210), which fetches ROA and ASPA data from the
 * RPKI caches. It holds no records: they go to the RDE as they arrive. This
 * file manages the set of caches, rtr_session.c runs the connection to one
 * cache, and rtr_receive.c handles the PDUs.
 */
#pragma once

#include "common/control/rtr.h"
#include "bgpd/client.h"
#include "bgpd/ipc/parent_session.h"

/*
 * Adds and removes caches to match the configuration. A cache that stays keeps
 * its data, whatever else about it changes.
 */
void rtr_client_configure(const struct config *);

/* Disconnects from every cache as the daemon stops. */
void rtr_client_close_all(void);

/*
 * Has every cache send all its data again, for a new RDE. The selection
 * deferral then waits for the caches that were up.
 */
void rtr_client_restart_all(void);

/*
 * Applies a cache's state from before a restart. Returns false if that cache is
 * no longer configured.
 */
bool rtr_client_restore(const struct saved_neighbor *);

/* Gives up on the awaited caches, when the deferral's time has run out. */
void rtr_client_stop_awaiting(void);

/*
 * Describes the next cache. *position starts as 0. Returns false when no cache
 * is left.
 */
bool rtr_client_describe(size_t *position, struct ctl_rtr *);

/* Resumes reading from the caches, when the channel to the RDE has drained. */
void rtr_client_resume_all(void);

/*
 * Handles MSG_RTR_RESULT, in which the RDE says whether it has applied a
 * cache's update. Returns false if the message is malformed.
 */
bool rtr_client_on_result(struct imsg *);

/*
 * Disconnects from a cache that has used up the memory, and drops its data. The
 * wait before the next connect doubles each time.
 */
void rtr_client_shed(uint32_t id, const char *why);

/* Answers `bgpctl show rtr`. */
void rtr_client_show(struct client *, const struct ctl_request *);
