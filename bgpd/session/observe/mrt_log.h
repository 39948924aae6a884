/*
 * This observer writes the MRT message log (RFC 6396): the BGP messages and
 * state changes that `dump` statements ask for. The RDE writes table dumps.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/observer.h"

/*
 * Handles MSG_DUMP, with which the parent opens a log, subscribes a neighbor to
 * a log, or puts the new subscriptions in force.
 */
bool mrt_log_on_dump(struct imsg *, void *);

extern const struct observer mrt_log_observer;
