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
 * Handles MSG_SAVED_NEIGHBOR, with which the parent hands back one record
 * before the first configuration.
 */
bool saved_state_on_record(struct imsg *, void *);

/*
 * Gives the received records to their neighbors and caches. The parent is told
 * to delete those that are no longer configured.
 */
void saved_state_restore(void);

/* Applies a record to a neighbor that has not been started yet. */
void saved_state_apply(struct neighbor *, const struct saved_neighbor *);

/* Sends the parent the neighbor's record, if that has changed. */
void saved_state_review(struct neighbor *);

/* Sends the changes that were held back while the channel was full. */
void saved_state_resume(void);

/*
 * Sends what was held back, and then no more changes. It is called as the
 * daemon stops, so that the sessions which end then stay recorded as up.
 */
void saved_state_freeze(void);
