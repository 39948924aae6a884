/* Decoded messages, for the log and for `bgpctl monitor`. */
#pragma once

#include "common/control/monitor.h"
#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

/* The log goes through this channel. The second is for when it has drained. */
void monitor_init(struct channel *parent);
void monitor_log_drained(void);

bool monitor_wants(const struct neighbor *);
void monitor_messages(struct neighbor *, const struct conn *, enum direction,
    struct span);

/* Says where and when messages pass, and how they are to be read. */
void monitor_fill_event(struct ctl_event *, const struct neighbor *,
    const struct conn *, enum direction);

/* The change must be the latest in the neighbor's history. */
void monitor_state(struct neighbor *, enum state before, enum state after);

void monitor_start(struct client *, const struct ctl_request *);
