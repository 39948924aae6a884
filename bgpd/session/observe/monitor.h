/* Decoded messages, for the log and for `bgpctl monitor`. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"
#include "common/control/monitor.h"

/* The log goes through this channel. The second is for when it has drained. */
void watch_init(struct channel *parent);
void watch_log_drained(void);

bool watch_wants(const struct neighbor *);
void watch_messages(struct neighbor *, const struct conn *, enum direction,
    struct span);

/* Says where and when messages pass, and how they are to be read. */
void watch_event(struct ctl_event *, const struct neighbor *,
    const struct conn *, enum direction);

/* The change must be the latest in the neighbor's history. */
void watch_state(struct neighbor *, enum state before, enum state after);

void watch_monitor(struct client *, const struct ctl_request *);
