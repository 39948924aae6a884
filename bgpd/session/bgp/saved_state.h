/*
 * Some state must outlast this process, through a crash or a graceful restart:
 * which neighbors and RPKI caches are up, which neighbors bgpctl has shut down
 * or brought up, and which have exceeded their max-prefix. The parent is told
 * of each change, and hands its copy to the next session engine.
 */
#pragma once

#include "bgpd/ipc/parent_session.h"

struct neighbor;

/*
 * Handles MSG_SAVED_NEIGHBOR, with which the parent hands back the saved state
 * of one neighbor or RPKI cache, before the first configuration.
 */
bool saved_state_on_record(struct imsg *, void *);

/*
 * Applies the saved states that the parent has handed back to their neighbors
 * and RPKI caches. The parent is told to delete the states of those that are no
 * longer configured.
 */
void saved_state_restore(void);

/*
 * Applies the state from before a restart to a neighbor that has not been
 * started yet.
 */
void saved_state_apply(struct neighbor *, const struct saved_neighbor *);

/*
 * Sends the parent the neighbor's struct saved_neighbor, if that has changed.
 * While the channel is full, this is put off until saved_state_resume().
 */
void saved_state_review(struct neighbor *);

/* Sends the changes that were held back while the channel was full. */
void saved_state_resume(void);

/*
 * Sends the parent any neighbor states that a full channel had delayed, and no
 * changes after that. It is called as the daemon stops, so that the sessions
 * which end then stay recorded as up.
 */
void saved_state_freeze(void);
