/* What a command line asks for. */
#pragma once

#include "common/control/control.h"
#include "common/wire/attrs.h"

struct remote;
struct view;

/* A zeroed one is empty. */
struct order {
	struct ctl_request request;
	const struct view *view;

	/* For commands that send routes: it sends them. See bgpctl/feed.h. */
	bool (*feed)(const struct order *, struct remote *);
	const char *file;
	struct ctl_route route;
	struct attrs attrs; /* but for the communities */
	struct buf communities[COMMUNITY_KINDS];

	const char *subtype; /* of the ext-community whose value comes next */
};
