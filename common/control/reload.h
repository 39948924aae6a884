/* What `reload dry-run` tells bgpctl. */
#pragma once

#include "common/control/control.h"

#define DRYRUN_EXAMPLES 3

/* A session that the reload would end. */
struct ctl_reset {
	struct prefix address;
	char interface[INTERFACE_SIZE]; /* of a link-local neighbor */
	char descr[NAME_SIZE];
	char reason[128];
};

enum difference { ROUTE_GAINED, ROUTE_LOST, ROUTE_CHANGED, DIFFERENCES };

struct ctl_route_count {
	uint64_t count;
	struct prefix examples[DRYRUN_EXAMPLES]; /* af 0 where there is none */
};

/*
 * The routes that would differ for one neighbor: those accepted from it, and
 * those sent to it. A neighbor that is reset is taken to come back, if it can.
 */
struct ctl_effect {
	struct prefix address;
	char interface[INTERFACE_SIZE];
	char descr[NAME_SIZE];
	struct ctl_route_count accepted[DIFFERENCES], sent[DIFFERENCES];
};

/* The prefixes that would differ anywhere, each counted once for each kind. */
struct ctl_totals {
	struct ctl_route_count routes[DIFFERENCES];
};
