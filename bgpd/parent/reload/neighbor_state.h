/*
 * Keeps a copy of what a new session engine must know about each neighbor and
 * RPKI cache: whether it was up, and what the operator has done to it. The copy
 * survives a crash of the session engine, and goes into the restart file.
 */
#pragma once

#include "bgpd/ipc/parent_session.h"

/* Replaces the record with the same key and port. A blank state deletes it. */
void neighbor_state_put(const struct saved_neighbor *);

/* Returns the next record: the first if given NULL, and NULL after the last. */
const struct saved_neighbor *neighbor_state_next(const struct saved_neighbor *);

/*
 * Records that every configured neighbor and RPKI cache may have been up. This
 * is for a restart file that does not say.
 */
void neighbor_state_assume_up(const struct config *);

/* Sends all records to a new session engine. */
void neighbor_state_replay(void);

/* Handles MSG_SAVED_NEIGHBOR, by which the session engine reports each change.
 */
bool neighbor_state_on_change(struct imsg *, void *);
