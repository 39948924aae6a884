/*
 * What `bgpctl network add` and `network delete` have done, kept for the next
 * RDE and the next run. The attributes are never parsed here.
 */
#pragma once

#include "common/control/control.h"

/* For one prefix. A configured network may be deleted and another one added. */
struct injected_route {
	struct ctl_route route;
	struct span attrs;
	bool is_added;
	bool is_deleted; /* the network that the file or the kernel gives */
};

void injected_routes_add(const struct ctl_route *, struct span attrs);
void injected_routes_delete_configured(const struct prefix *);

/* Steps through them, from NULL to NULL. */
const struct injected_route *injected_routes_next(const struct injected_route
	*);

/* The handler for MSG_INJECTED. */
bool injected_routes_on_change(struct imsg *, void *);

/* Gives them all to a new RDE. */
void injected_routes_replay(void);
