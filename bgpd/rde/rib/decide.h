/* The decision process: which path is best, and why each other one is not. */
#pragma once

#include "bgpd/rde/rib/rib.h"

enum path_status {
	PATH_IS_BEST,

	/* It lost at this step. */
	LOST_WEIGHT,
	LOST_LOCALPREF,
	LOST_LOCAL_ORIGIN,
	LOST_AS_PATH,
	LOST_ORIGIN,
	LOST_MED,
	LOST_EXTERNAL,
	LOST_IGP_METRIC,
	LOST_COST_ABSOLUTE, /* these seven: at a cost community */
	LOST_COST_LOCALPREF,
	LOST_COST_AS_PATH,
	LOST_COST_ORIGIN,
	LOST_COST_MED,
	LOST_COST_EXTERNAL,
	LOST_COST_IGP,

	/* It was equal as far as multipath, and lost at this step. */
	LOST_AGE,
	LOST_ROUTER_ID,
	LOST_COST_BGP_ID,
	LOST_CLUSTER_LIST,
	LOST_ADDRESS,

	/* It passed the filters, but took no part. */
	OUT_NEXTHOP,
	OUT_REPLACED,
	OUT_SESSION_DOWN,
	OUT_NOT_EVALUATED,
	OUT_DAMPED,

	/* It was refused on import. */
	REFUSED_BY_FILTER,
	REFUSED_LOOP,
	REFUSED_NEIGHBOR_AS,
	REFUSED_AS_SET,
	REFUSED_LEAK,
	REFUSED_FLOW_DESTINATION,
	REFUSED_FLOW_ORIGINATOR,
	REFUSED_FLOW_SPECIFICS,

	PATH_STATUS_COUNT
};

const char *path_status_name(enum path_status);

static inline bool
path_status_is_valid(enum path_status s)
{
	return s < OUT_NEXTHOP;
}

/*
 * Gives every accepted path its standing, and returns the best one's route.
 * Sets *waiting if the parent has yet to say whether a next hop is valid.
 */
uint32_t decide(struct rib_entry *, const struct global_conf *, bool *waiting);

/* The path that beat another, and what each had at that step. */
struct loss_reason {
	const struct path *winner;
	struct addr_text value, winner_value;
};

/* Decides again, watching one path. False unless it lost at some step. */
bool decide_explain(const struct rib_entry *, const struct global_conf *,
    const struct path *, struct loss_reason *);

/* Hands out a decided entry's valid paths, best first. One at a time. */
void ranking_begin(const struct rib_entry *, const struct global_conf *);
const struct path *ranking_next(void);
