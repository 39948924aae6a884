/*
 * This module sends the parent the records that must outlast the session
 * engine. Both the neighbors (bgp/saved_state.h) and the RTR client use it.
 */
#pragma once

#include "common/channel.h"
#include "bgpd/ipc/parent_session.h"

void saved_state_tx_init(struct channel *parent);

/* Sends one record. A blank record has the parent delete its copy. */
void saved_state_tx_send(const struct saved_neighbor *);

/*
 * Writes the queued records now, so that a command which bgpctl is about to see
 * confirmed survives a crash of this process.
 */
void saved_state_tx_flush(void);

/* Returns true if a record should wait until the channel has drained. */
bool saved_state_tx_is_full(void);

/* Discards every record from now on. */
void saved_state_tx_stop(void);
