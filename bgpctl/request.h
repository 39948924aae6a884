/*
 * A request is a parsed command line: what to ask of the daemon, which routes
 * to send it, and how to show the answer.
 */
#pragma once

#include "common/control/control.h"
#include "common/vec.h"
#include "common/wire/attrs.h"

struct daemon_conn;
struct view;

/* One way in which a command line may go on, for help and completion. */
struct choice {
	/*
	 * The remaining words of a row of the command tables, or END_OF_LINE.
	 */
	const char *words;

	const char *help;
};

#define END_OF_LINE "<cr>"

/* A zeroed request is empty. request_free() is in bgpctl/command.h. */
struct request {
	struct ctl_request ctl; /* what is sent to the daemon */
	const struct view *view;

	/* Text output puts each record on one line, for `ssv`. */
	bool one_line;

	/* What could have come next at the point where parsing stopped. */
	VEC(struct choice) choices;

	/*
	 * For a command that sends routes, this function from
	 * bgpctl/route_input.h sends them. It is NULL for other commands.
	 */
	bool (*route_input)(const struct request *, struct daemon_conn *);

	/* The MRT file to read, or NULL for standard input. */
	const char *file;

	struct ctl_route route;

	/*
	 * The attributes of the routes to send, except for their communities.
	 */
	struct attrs attrs;

	struct buf communities[COMMUNITY_KINDS];

	/*
	 * While `ext-community` is parsed, this is its subtype, which precedes
	 * the value.
	 */
	const char *subtype;
};
