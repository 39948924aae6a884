/*
 * The checks on the records of a dry run (see common/control/reload.h). The
 * parent makes them on what its children send, and bgpctl makes them again.
 */
#pragma once

#include "common/control/reload.h"

union dryrun_record {
	struct ctl_reset reset;
	struct ctl_route_changes effect;
	struct ctl_totals totals;
};

/*
 * Reads a CTL_RESET, CTL_ROUTE_CHANGES or CTL_TOTALS, and checks every prefix
 * and string in it. Returns false for a malformed record or any other type.
 */
bool dryrun_record_get(struct cursor *, uint32_t type, union dryrun_record *);
