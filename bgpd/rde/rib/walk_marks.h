/* Each table holds the state of the walks of walk.h over its entries. */
#pragma once

#include "common/bitmap.h"

enum walk_kind {
	WALK_PURGE,    /* drop the paths that are doomed */
	WALK_DECIDE,   /* a next hop has changed */
	WALK_FILTER,   /* the configuration has changed */
	WALK_VALIDATE, /* what routes are validated against has changed */
	WALK_COUNT
};

/* The entries of one table that one kind of walk has yet to visit. */
struct walk_marks {
	struct bitmap due;

	/* These become due when the parent has answered about a next hop. */
	struct bitmap postponed;
};
