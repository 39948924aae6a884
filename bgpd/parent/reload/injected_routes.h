/*
 * What `bgpctl network add` and `network delete` have done, kept for the next
 * RDE and the next run. The attributes are never parsed here.
 */
#pragma once

#include "common/control/control.h"

/* For one prefix. A configured network may be deleted and another one added. */
struct dynamic_network {
	struct ctl_route route;
	struct span attrs;
	bool is_added;
	bool is_deleted; /* the network that the file or the kernel gives */
};

void dynamic_add(const struct ctl_route *, struct span attrs);
void dynamic_delete_configured(const struct prefix *);

/* Steps through them, from NULL to NULL. */
const struct dynamic_network *dynamic_next(const struct dynamic_network *);

/* The handler for MSG_INJECTED. */
bool dynamic_on_change(struct imsg *, void *);

/* Gives them all to a new RDE. */
void dynamic_replay(void);
