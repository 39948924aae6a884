/* Decoded messages, for the log and for `bgpctl monitor`. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/neighbor.h"

bool watch_wants(const struct neighbor *);
void watch_messages(struct neighbor *, const struct conn *, enum direction,
    struct span);
void watch_state(struct neighbor *, enum state before, enum state after);

void watch_monitor(struct client *, const struct ctl_request *);
