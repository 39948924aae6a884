/*
 * This module counts the objects that the RDE holds and the memory that they
 * use, for bgpctl and for the metrics.
 */
#pragma once

#include "bgpd/client.h"

/* Handles `show rib memory`, with one CTL_MEMORY for each kind of object. */
void stats_memory(struct client *, const struct ctl_request *);

/*
 * Handles `show sets`, with one CTL_SET for each configured set and for the
 * ROAs and the ASPAs of the RPKI caches.
 */
void stats_sets(struct client *, const struct ctl_request *);

/*
 * Handles MSG_STATS_REQUEST, by which the session engine asks for the values of
 * the metrics. The answer is a MSG_STATS: a struct msg_stats, and then a struct
 * msg_unexported for each session.
 */
bool stats_on_request(struct imsg *, void *);
