/*
 * This observer shows BGP messages and state changes as they happen. It sends
 * them to `bgpctl monitor`, and logs the decoded messages of each neighbor that
 * is configured for that.
 */
#pragma once

#include "common/control/monitor.h"
#include "bgpd/client.h"
#include "bgpd/session/bgp/observer.h"

/*
 * Sets the channel that carries log lines to the parent. While its backlog is
 * large, BGP messages other than OPEN and NOTIFICATION are not logged.
 */
void monitor_init(struct channel *parent);

/* Resumes logging when the log's channel has drained, and reports the gap. */
void monitor_log_drained(void);

/*
 * Initializes an event for messages on this connection, with the time, the
 * neighbor, and the negotiated options that bgpctl needs to decode them.
 */
void monitor_fill_event(struct ctl_event *, const struct neighbor *,
    const struct conn *, enum direction);

/* Answers `bgpctl monitor`, and sends events until the client disconnects. */
void monitor_start(struct client *, const struct ctl_request *);

extern const struct observer monitor_observer;
