/*
 * Keeps a copy of what a new session engine must know about each neighbor and
 * RPKI cache: whether it was up, and what the operator has done to it. The copy
 * survives a crash of the session engine, and goes into the restart file.
 */
#pragma once

#include "bgpd/ipc/parent_session.h"

/*
 * Saves the state of a neighbor or RPKI cache, replacing any with the same key
 * and port. If saved_neighbor_is_blank(), the old state is only deleted.
 */
void neighbor_state_put(const struct saved_neighbor *);

/* Returns the next record: the first if given NULL, and NULL after the last. */
const struct saved_neighbor *neighbor_state_next(const struct saved_neighbor *);

/*
 * Records that every configured neighbor and RPKI cache may have been up. This
 * is for a restart file that does not say.
 */
void neighbor_state_assume_up(const struct config *);

/*
 * Sends a new session engine the saved state of all neighbors and RPKI caches.
 */
void neighbor_state_replay(void);

/*
 * Handles MSG_SAVED_NEIGHBOR, by which the session engine reports the new state
 * of a neighbor or RPKI cache.
 */
bool neighbor_state_on_change(struct imsg *, void *);
