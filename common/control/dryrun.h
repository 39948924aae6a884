/*
 * Validates the messages that answer `reload dry-run` (see
 * common/control/reload.h). The parent checks what its child processes send,
 * and bgpctl checks the messages again.
 */
#pragma once

#include "common/control/reload.h"

union dryrun_record {
	struct ctl_reset reset;
	struct ctl_route_changes effect;
	struct ctl_totals totals;
};

/*
 * Reads the body of a CTL_RESET, CTL_ROUTE_CHANGES or CTL_TOTALS, and checks
 * every prefix and string in it. Returns false if the body is malformed or
 * `type` is none of these.
 */
bool dryrun_record_get(struct cursor *, uint32_t type, union dryrun_record *);
