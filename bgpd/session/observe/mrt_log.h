/* Messages and changes of state, for MRT files. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

bool journal_wants(const struct neighbor *);
void journal_messages(struct neighbor *, const struct conn *, enum direction,
    struct span);
void journal_state(struct neighbor *, enum state before, enum state after);

/* The handler for MSG_DUMP. */
bool journal_on_dump(struct imsg *, void *);
