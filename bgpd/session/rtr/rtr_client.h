/* The client of the RPKI caches. Their data goes to the RDE as it comes. */
#pragma once

#include "common/control/rtr.h"
#include "bgpd/client.h"
#include "bgpd/ipc/parent_session.h"

/* A cache that stays keeps its data, whatever else about it changes. */
void rtr_client_configure(const struct config *);
void rtr_client_close_all(void);

/* Has all send everything again, to a new RDE. Those that were up are awaited.
 */
void rtr_client_restart_all(void);

/* Takes a cache's state from before a restart. False if it is not configured.
 */
bool rtr_client_restore(const struct peer_state *);

/* The deferral's time is up. */
void rtr_client_stop_awaiting(void);

/* Steps through the caches. *position starts as 0. */
bool rtr_client_describe(size_t *position, struct ctl_rtr *);

/* The RDE has room again; it has sent MSG_RTR_RESULT. */
void rtr_client_resume_all(void);
bool rtr_client_on_result(struct imsg *);

/* Hangs up, drops the cache's data, and waits before dialing it again. */
void rtr_client_shed(uint32_t id, const char *why);

void rtr_client_show(struct client *, const struct ctl_request *);
