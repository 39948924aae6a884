/* Reading the records of a dry run, in the parent and again in bgpctl. */
#pragma once

#include "common/control/reload.h"

union dryrun_record {
	struct ctl_reset reset;
	struct ctl_effect effect;
	struct ctl_totals totals;
};

/* Reads the record of this type, and checks every prefix and string in it. */
bool dryrun_record_get(struct cursor *, uint32_t type, union dryrun_record *);
