/* What a command line asks for. */
#pragma once

#include "common/control/control.h"
#include "common/vec.h"
#include "common/wire/attrs.h"

struct daemon_conn;
struct view;

/* One way in which a command line may go on. */
struct choice {
	const char *words; /* what is left of a phrase, or END_OF_LINE */
	const char *help;
};

#define END_OF_LINE "<cr>"

/* A zeroed one is empty. */
struct request {
	struct ctl_request ctl;
	const struct view *view;
	bool one_line; /* for each record that would have several */
	VEC(struct choice) choices; /* where the reading stopped */

	/* For commands that send routes: it sends them. See bgpctl/feed.h. */
	bool (*route_input)(const struct request *, struct daemon_conn *);
	const char *file;
	struct ctl_route route;
	struct attrs attrs; /* but for the communities */
	struct buf communities[COMMUNITY_KINDS];

	const char *subtype; /* of the ext-community whose value comes next */
};
