/* Messages and changes of state, for MRT files. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

bool mrt_log_wants(const struct neighbor *);
void mrt_log_messages(struct neighbor *, const struct conn *, enum direction,
    struct span);
void mrt_log_state(struct neighbor *, enum state before, enum state after);

/* The handler for MSG_DUMP. */
bool mrt_log_on_dump(struct imsg *, void *);
