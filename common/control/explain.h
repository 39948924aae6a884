/*
 * The answer to `explain`. For each path, the RDE sends a CTL_PATH, a CTL_RULE
 * for each filter rule that matched the path, and a CTL_DECISION. It then sends
 * a CTL_EXPORT_STATUS for each neighbor that was asked about; if the request
 * named a neighbor, the rules that matched follow each one. There are no paths
 * if the route is sent without being in the table. bgpctl asks the parent about
 * the kernel in a second request.
 */
#pragma once

#include "common/control/control.h"

/* The size of a reason's text, which may include a file's name. */
#define SENTENCE_SIZE 1280

/*
 * A filter rule that matched. Three strings follow, each with its NUL: the file
 * that has the rule, the rule's text, and what the rule changed.
 */
struct ctl_rule {
	uint32_t line;
};

/* Why a path is not the best. bgpctl leaves out the strings that are empty. */
struct ctl_decision {
	char why[SENTENCE_SIZE];

	/*
	 * The neighbor whose path beat this one; AF_UNSPEC for a path of our
	 * own.
	 */
	struct addr winner;

	/*
	 * The values of this path and of the winner at the decision step where
	 * this path lost. Both are empty if this path took no part in the
	 * decision.
	 */
	char value[64], winner_value[64];
};

/*
 * The body of CTL_EXPORT_STATUS: whether one neighbor has been sent the route
 * that is being explained. The path attributes for that neighbor may follow.
 */
struct ctl_export_status {
	struct addr neighbor;

	/*
	 * The next hop as it is sent; AF_UNSPEC if the route is not to be sent.
	 */
	struct addr nexthop;

	struct prefix prefix; /* of the route, if that is unicast */
	char descr[NAME_SIZE];

	/*
	 * The neighbor has been sent the route. If this is false, an UPDATE may
	 * still be waiting to be sent.
	 */
	uint32_t sent;

	/*
	 * How many other paths the neighbor has been sent with ADD-PATH
	 * (RFC 7911).
	 */
	uint32_t other_paths;

	char why[SENTENCE_SIZE];
};

/*
 * The parent's answer to CMD_EXPLAIN_KERNEL: whether the kernel has our route
 * to exactly this prefix.
 */
struct ctl_fib_status {
	uint8_t installed;

	/* Our route is installed, but the kernel prefers another program's. */
	uint8_t shadowed;

	uint8_t blackhole, reject;

	/* The RDE has asked the parent to install a route to this prefix. */
	uint32_t wanted;

	struct addr gateway; /* AF_UNSPEC if there is none */
	char interface[INTERFACE_SIZE];
	char why[SENTENCE_SIZE];
};
