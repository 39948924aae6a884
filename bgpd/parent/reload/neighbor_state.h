/*
 * The parent's copy of what a new session engine must know of each neighbor and
 * RPKI cache: whether it was up, and what the operator has done to it.
 */
#pragma once

#include "bgpd/ipc/parent_session.h"

/* Replaces the record with the same key and port. A blank one deletes it. */
void neighbor_state_put(const struct peer_state *);

/* Steps through the records, from NULL to NULL. */
const struct peer_state *neighbor_state_next(const struct peer_state *);

/* Takes every neighbor and cache in the file to have been up. */
void neighbor_state_assume_up(const struct config *);

/* Gives all records to a new session engine. */
void neighbor_state_replay(void);

/* The handler for MSG_PEER_STATE. */
bool neighbor_state_on_change(struct imsg *, void *);
