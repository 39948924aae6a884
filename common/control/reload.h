/*
 * The answer to `reload dry-run`: which sessions a reload would reset, and
 * which routes it would change.
 */
#pragma once

#include "common/control/control.h"

/* Each count of routes comes with at most this many of the prefixes. */
#define DRYRUN_EXAMPLES 3

/* The body of CTL_RESET: a session that the reload would end. */
struct ctl_reset {
	struct prefix address;
	char interface[INTERFACE_SIZE]; /* of a link-local neighbor */
	char descr[NAME_SIZE];
	char reason[128];
};

enum difference { ROUTE_GAINED, ROUTE_LOST, ROUTE_CHANGED, DIFFERENCES };

/* How many routes would differ in one way. Unused examples are AF_UNSPEC. */
struct ctl_route_count {
	uint64_t count;
	struct prefix examples[DRYRUN_EXAMPLES];
};

/*
 * The body of CTL_ROUTE_CHANGES: how the routes accepted from one neighbor, and
 * those sent to it, would differ. A neighbor that would be reset is assumed to
 * come back, if it can. The arrays are indexed by enum difference.
 */
struct ctl_route_changes {
	struct prefix address;
	char interface[INTERFACE_SIZE];
	char descr[NAME_SIZE];
	struct ctl_route_count accepted[DIFFERENCES], sent[DIFFERENCES];
};

/*
 * The body of CTL_TOTALS: the prefixes whose routes a reload would change for
 * any neighbor. A prefix is counted once for each of gained, lost and changed
 * that applies to it.
 */
struct ctl_totals {
	struct ctl_route_count routes[DIFFERENCES];
};
