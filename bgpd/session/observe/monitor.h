/* Decoded messages, for the log and for `bgpctl monitor`. */
#pragma once

#include "common/control/monitor.h"
#include "bgpd/client.h"
#include "bgpd/session/bgp/observer.h"

/* The log goes through this channel. The second is for when it has drained. */
void monitor_init(struct channel *parent);
void monitor_log_drained(void);

/* Says where and when messages pass, and how they are to be read. */
void monitor_fill_event(struct ctl_event *, const struct neighbor *,
    const struct conn *, enum direction);

void monitor_start(struct client *, const struct ctl_request *);

extern const struct observer monitor_observer;
