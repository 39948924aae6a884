/* The client of the RPKI caches. Their data goes to the RDE as it comes. */
#pragma once

#include "bgpd/client.h"
#include "common/control/rtr.h"
#include "bgpd/ipc/parent_session.h"

/* A cache that stays keeps its data, whatever else about it changes. */
void cache_configure(const struct config *);
void cache_close_all(void);

/* Has all send everything again, to a new RDE. Those that were up are awaited.
 */
void cache_restart_all(void);

/* Takes a cache's state from before a restart. False if it is not configured.
 */
bool cache_restore(const struct peer_state *);

/* The deferral's time is up. */
void cache_stop_awaiting(void);

/* Steps through the caches. *position starts as 0. */
bool cache_describe(size_t *position, struct ctl_rtr *);

/* The RDE has room again; it has sent MSG_RTR_RESULT. */
void cache_resume_all(void);
bool cache_on_result(struct imsg *);

/* Hangs up, drops the cache's data, and waits before dialing it again. */
void cache_shed(uint32_t id, const char *why);

void cache_show(struct client *, const struct ctl_request *);
