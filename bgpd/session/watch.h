/* Decoded messages, for the log and for `bgpctl monitor`. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/neighbor.h"

/* The log goes through this channel. The second is for when it has drained. */
void watch_init(struct channel *parent);
void watch_log_drained(void);

bool watch_wants(const struct neighbor *);
void watch_messages(struct neighbor *, const struct conn *, enum direction,
    struct span);

/* The change must be the latest in the neighbor's history. */
void watch_state(struct neighbor *, enum state before, enum state after);

void watch_monitor(struct client *, const struct ctl_request *);
