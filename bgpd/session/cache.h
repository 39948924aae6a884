/* The client of the RPKI caches. Their data goes to the RDE as it comes. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/config/config.h"

/* A cache that stays keeps its data, whatever else about it changes. */
void cache_configure(const struct config *);
void cache_close_all(void);

/* Has all send everything again. Returns how many have given data. */
uint32_t cache_restart_all(void);

/* The RDE has room again; it has sent MSG_CACHE_RESULT. */
void cache_resume_all(void);
bool cache_on_result(struct imsg *);

void cache_show(struct client *, const struct ctl_request *);
