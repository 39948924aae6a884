/*
 * Each table holds the state of the walks of walk.h over its entries. That
 * state is declared here, because walk.h itself depends on rib.h.
 */
#pragma once

#include "common/bitmap.h"

enum walk_kind {
	WALK_PURGE,  /* drops the paths that path_is_to_purge() selects */
	WALK_DECIDE, /* selects best paths again after a next-hop change */
	WALK_FILTER, /* runs the inbound filters again after a reload */

	/*
	 * This walk runs the inbound filters again and also has each entry
	 * exported again. It follows a change of RPKI data, of what flowspec
	 * routes are validated against, or of a next hop's link.
	 */
	WALK_VALIDATE,
	WALK_COUNT
};

/* These are the entries of one table that one kind of walk has yet to visit. */
struct walk_marks {
	struct bitmap due;

	/*
	 * The decision on these entries waits for a next hop. They move to
	 * `due` when the parent has reported on one.
	 */
	struct bitmap postponed;
};
