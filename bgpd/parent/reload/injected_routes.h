/*
 * Keeps a copy of what `bgpctl network add` and `network delete` have done, for
 * a new RDE after a crash and for the next run after a graceful restart. The
 * attributes are opaque bytes here, and are never parsed.
 */
#pragma once

#include "common/control/control.h"

/*
 * What the operator has done to one prefix. Both flags can be set: a configured
 * network may be deleted, and another route added for its prefix.
 */
struct injected_route {
	struct ctl_route route;
	struct span attrs;

	/* The operator has added `route`, with `attrs`. */
	bool is_added;

	/*
	 * The operator has deleted the route that a `network` statement
	 * originates for this prefix.
	 */
	bool is_deleted;
};

/* Records an added route, and copies its attributes. */
void injected_routes_add(const struct ctl_route *, struct span attrs);

/* Records that the operator has deleted a configured network. */
void injected_routes_delete_configured(const struct prefix *);

/*
 * Returns the next prefix that the operator has added or deleted: the first if
 * given NULL, and NULL after the last.
 */
const struct injected_route *injected_routes_next(const struct injected_route
	*);

/* Handles MSG_INJECTED, by which the RDE reports each change. */
bool injected_routes_on_change(struct imsg *, void *);

/* Sends a new RDE every network that the operator has added or deleted. */
void injected_routes_replay(void);
