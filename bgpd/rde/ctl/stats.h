/* How much the engine holds: `show rib memory`, `show sets` and metrics. */
#pragma once

#include "bgpd/client.h"

void census_memory(struct client *, const struct ctl_request *);
void census_sets(struct client *, const struct ctl_request *);

/* The handler for MSG_STATS_REQUEST. */
bool census_on_request(struct imsg *, void *);
