/*
 * This module sends the parent the state of each neighbor and RPKI cache that
 * must outlast the session engine. Both the neighbors (bgp/saved_state.h) and
 * the RTR client use it.
 */
#pragma once

#include "common/channel.h"
#include "bgpd/ipc/parent_session.h"

void saved_state_tx_init(struct channel *parent);

/*
 * Sends the parent the state of one neighbor or RPKI cache. If
 * saved_neighbor_is_blank() is true of it, the parent deletes its copy.
 */
void saved_state_tx_send(const struct saved_neighbor *);

/*
 * Writes the queued records now, so that a command which bgpctl is about to see
 * confirmed survives a crash of this process.
 */
void saved_state_tx_flush(void);

/*
 * Returns true if saved_state_tx_send() should be put off until the channel to
 * the parent has drained.
 */
bool saved_state_tx_is_full(void);

/* Makes saved_state_tx_send() do nothing from now on. */
void saved_state_tx_stop(void);
