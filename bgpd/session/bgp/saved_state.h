/*
 * What must outlast this process, through a crash or a graceful restart: which
 * neighbors and RPKI caches are up, which neighbors bgpctl has shut down or
 * brought up, and which have exceeded their max-prefix. The parent is told of
 * each change, and hands its copy to the next session engine.
 */
#pragma once

#include "bgpd/ipc/parent_session.h"

struct neighbor;

/* The handler for MSG_PEER_STATE, which precedes the first configuration. */
bool saved_state_on_record(struct imsg *, void *);

/* Gives those records to their neighbors and caches. */
void saved_state_restore(void);

/* Gives a neighbor that has not been started yet the state of its record. */
void saved_state_apply(struct neighbor *, const struct peer_state *);

/* Tells the parent if the neighbor's state has changed. */
void saved_state_review(struct neighbor *);

/* The channel to the parent has room again. */
void saved_state_resume(void);

/* We are stopping, and the sessions that end now are to count as up. */
void saved_state_freeze(void);
