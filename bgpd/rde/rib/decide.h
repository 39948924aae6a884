/*
 * The decision process selects the best path of a prefix, and records for every
 * other path why it is not the best, so that bgpctl can show the reason.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

/*
 * A path's status says how far it came in import and in the decision. The order
 * of the groups below matters, because code compares these values.
 */
enum path_status {
	PATH_IS_BEST,

	/* A check returns this for a path that has passed it. */
	PATH_ELIGIBLE = PATH_IS_BEST,

	/* A path with one of these values lost at that step of the decision. */
	LOST_WEIGHT,
	LOST_LOCALPREF,
	LOST_LOCAL_ORIGIN,
	LOST_AS_PATH,
	LOST_ORIGIN,
	LOST_MED,
	LOST_EXTERNAL,
	LOST_IGP_METRIC,

	/* LOST_COST_* means a cost community at that point of insertion. */
	LOST_COST_ABSOLUTE,
	LOST_COST_LOCALPREF,
	LOST_COST_AS_PATH,
	LOST_COST_ORIGIN,
	LOST_COST_MED,
	LOST_COST_EXTERNAL,
	LOST_COST_IGP,

	/*
	 * A path with one of these values lost only at a tie-breaker, so it is
	 * as good as the best path for ECMP.
	 */
	LOST_AGE,
	LOST_ROUTER_ID,
	LOST_COST_BGP_ID,
	LOST_CLUSTER_LIST,
	LOST_ADDRESS,

	/*
	 * A path with one of these values passed the inbound filters, but was
	 * not eligible for the decision.
	 */
	INELIGIBLE_NEXTHOP,
	INELIGIBLE_REPLACED, /* another local source has the same network */
	INELIGIBLE_SESSION_DOWN,
	INELIGIBLE_NO_EVALUATE, /* its RIB is configured with `no evaluate` */
	INELIGIBLE_DAMPED,

	/* A path with one of these values was refused on import. */
	REFUSED_BY_FILTER,
	REFUSED_LOOP,
	REFUSED_NEIGHBOR_AS,
	REFUSED_AS_SET,
	REFUSED_LEAK, /* by the Only-To-Customer check, RFC 9234 */

	/* REFUSED_FLOW_* is a failure of flowspec validation (RFC 8955). */
	REFUSED_FLOW_DESTINATION,
	REFUSED_FLOW_ORIGINATOR,
	REFUSED_FLOW_SPECIFICS,

	PATH_STATUS_COUNT
};

/* Returns the name that bgpctl shows as `lost_at`. Scripts compare it. */
const char *path_status_name(enum path_status);

/*
 * Returns true for a path that took part in the decision, whether or not it
 * won.
 */
static inline bool
path_status_is_valid(enum path_status s)
{
	return s < INELIGIBLE_NEXTHOP;
}

/*
 * Runs the decision process on an entry, and sets the status of every accepted
 * path. Returns the best path's attribute set without a new reference, or 0 if
 * no path is eligible. Sets *waiting if the parent has yet to report whether
 * one of the next hops is reachable. The next hops record the entry's `id`, so
 * that the entry is decided again when one of them changes.
 */
uint32_t decide(struct rib_entry *, uint32_t id, const struct global_conf *,
    bool *waiting);

/*
 * This names the path that beat another, and the value that each of the two had
 * at the deciding step.
 */
struct loss_reason {
	const struct path *winner;
	struct addr_text value, winner_value;
};

/*
 * This says who won each step of one entry's decision. It is valid until the
 * table or the configuration changes.
 */
struct decision_record {
	/* Each is a path that passed that step, or NULL if it was not reached.
	 */
	const struct path *winners[LOST_ADDRESS + 1];

	/* These paths passed the MED step, and are sorted by neighboring AS. */
	VEC(const struct path *) med_winners;
};

/* Repeats the decision on an entry, and fills in the record, which is zeroed.
 */
void decision_replay(struct decision_record *, const struct rib_entry *,
    const struct global_conf *);

void decision_record_free(struct decision_record *);

/*
 * Finds out why a path of the recorded entry lost. Returns false if that path
 * is the best or took no part.
 */
bool decide_explain(const struct decision_record *, const struct path *,
    struct loss_reason *);

/*
 * Begins to list the valid paths of an entry that has been decided. The state
 * is static, so only one ranking can be in progress.
 */
void ranking_begin(const struct rib_entry *, const struct global_conf *);

/* Returns the best path that the ranking has not yet returned, or NULL. */
const struct path *ranking_next(void);
