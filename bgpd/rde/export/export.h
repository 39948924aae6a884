/*
 * Export sends the UPDATEs that bring the members of an update subgroup from
 * what their Adj-RIB-Out has to what the outbound policy now gives them.
 */
#pragma once

#include "common/base.h"

/*
 * Exports changed prefixes for one time slice, and returns true if it should be
 * run again. This is the task of an update subgroup: the argument is the struct
 * update_subgroup, which the call may free by merging it into another.
 */
bool export_run(void *group);
