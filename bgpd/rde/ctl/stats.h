/* How much the engine holds: `show rib memory`, `show sets` and metrics. */
#pragma once

#include "bgpd/client.h"

void stats_memory(struct client *, const struct ctl_request *);
void stats_sets(struct client *, const struct ctl_request *);

/* The handler for MSG_STATS_REQUEST. */
bool stats_on_request(struct imsg *, void *);
