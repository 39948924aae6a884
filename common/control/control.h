/*
 * The control protocol between bgpctl and the daemon, carried in imsgs.
 *
 * A connection serves one request. The session engine reads the request, and
 * either answers it or hands the socket to the process that has the data. The
 * answer is any number of records and then CTL_DONE. A record is a plain
 * structure in host byte order, so both programs must have the same
 * CONTROL_VERSION. The other headers in this folder describe the records.
 */
#pragma once

#include "common/addr.h"
#include "common/imsg.h"
#include "common/wire/bgp.h"
#include "common/wire/community.h"

#define CONTROL_SOCKET RUNDIR "/bgpd.sock"

/*
 * bgpctl sends this as the id of CTL_REQUEST. Change it whenever a structure or
 * a number in this folder changes.
 */
#define CONTROL_VERSION 7

#define NAME_SIZE      64 /* a description, or a group's or a RIB's name */
#define INTERFACE_SIZE 16

/*
 * The types of message on the control socket. bgpctl sends the first three, and
 * the daemon sends the rest. The comment beside a type names the header that
 * describes its body.
 */
enum control_type {
	/* bgpctl sends this first. The body is a struct ctl_request. */
	CTL_REQUEST = 1,

	/*
	 * After CTL_READY, bgpctl sends one of these for each route. The body
	 * is a struct ctl_route, and then the route's attributes.
	 */
	CTL_ROUTE,

	/* bgpctl sends this after its last CTL_ROUTE. */
	CTL_ROUTES_END,

	/*
	 * This ends the answer. The id is 0 for success and 1 for failure. Any
	 * body is text to show, as a warning or as the error.
	 */
	CTL_DONE,

	/*
	 * The daemon has accepted a command that takes routes, and waits for
	 * them.
	 */
	CTL_READY,

	CTL_NEIGHBOR,	   /* common/control/neighbor.h */
	CTL_PATH,	   /* common/control/rib.h */
	CTL_MEMORY,	   /* common/control/rib.h */
	CTL_FIB,	   /* common/control/kernel.h */
	CTL_NEXTHOP,	   /* common/control/kernel.h */
	CTL_INTERFACE,	   /* common/control/kernel.h */
	CTL_TABLE,	   /* common/control/kernel.h */
	CTL_SET,	   /* common/control/rib.h */
	CTL_RESET,	   /* common/control/reload.h */
	CTL_ROUTE_CHANGES, /* common/control/reload.h */
	CTL_TOTALS,	   /* common/control/reload.h */
	CTL_RULE,	   /* common/control/explain.h */
	CTL_DECISION,	   /* common/control/explain.h */
	CTL_EXPORT_STATUS, /* common/control/explain.h */
	CTL_FIB_STATUS,	   /* common/control/explain.h */
	CTL_DELAYS,	   /* common/control/diagnostic.h */
	CTL_EVENT,	   /* common/control/monitor.h */
	CTL_METRIC,	   /* common/control/metric.h */
	CTL_RTR,	   /* common/control/rtr.h */
	CTL_MALFORMED,	   /* common/control/monitor.h */
	CTL_STATUS,	   /* common/control/status.h */
};

/*
 * To add a `show` command, change four files:
 *
 *  - this one, for the command's number, the type and structure of its records,
 *    and CONTROL_VERSION;
 *  - the file with the `show` handlers of the process that has the data, for
 *    the handler and its row (see bgpd/ctl_commands.h);
 *  - a file in bgpctl/view/, for the view that turns the records into output;
 *  - bgpctl/command.c, for the row with the command's words and its view.
 *
 * The comment beside a command names the records of its answer.
 */
enum command {
	/* The session engine answers these commands. */
	CMD_SHOW_NEIGHBOR,   /* CTL_NEIGHBOR; also serves `show summary` */
	CMD_SHOW_DIAGNOSTIC, /* CTL_DELAYS */
	CMD_SHOW_METRICS,    /* CTL_METRIC */
	CMD_SHOW_RTR,	     /* CTL_RTR */
	CMD_SHOW_MALFORMED,  /* CTL_MALFORMED */
	CMD_SHOW_STATUS,     /* CTL_STATUS, CTL_RTR */
	CMD_MONITOR,	     /* CTL_EVENT, without end */
	CMD_NEIGHBOR_UP,
	CMD_NEIGHBOR_DOWN,
	CMD_NEIGHBOR_CLEAR,
	CMD_NEIGHBOR_REFRESH,
	CMD_NEIGHBOR_DESTROY,

	/* The route decision engine answers these commands. */
	CMD_SHOW_RIB,	    /* CTL_PATH */
	CMD_SHOW_MEMORY,    /* CTL_MEMORY */
	CMD_SHOW_SETS,	    /* CTL_SET */
	CMD_EXPLAIN,	    /* see common/control/explain.h */
	CMD_NETWORK_SHOW,   /* CTL_PATH */
	CMD_NETWORK_ADD,    /* CTL_READY; bgpctl then sends routes */
	CMD_NETWORK_DELETE, /* CTL_READY; bgpctl then sends routes */
	CMD_NETWORK_FLUSH,
	CMD_DAMPING_CLEAR,

	/* The parent answers these commands. */
	CMD_SHOW_FIB,	     /* CTL_FIB */
	CMD_SHOW_NEXTHOP,    /* CTL_NEXTHOP */
	CMD_SHOW_INTERFACES, /* CTL_INTERFACE */
	CMD_SHOW_TABLES,     /* CTL_TABLE */
	CMD_EXPLAIN_KERNEL,  /* CTL_FIB_STATUS */
	CMD_FIB_COUPLE,
	CMD_FIB_DECOUPLE,
	CMD_RELOAD,	    /* CTL_DONE has the result, and the file's errors */
	CMD_RELOAD_DRY_RUN, /* CTL_RESET, CTL_ROUTE_CHANGES, CTL_TOTALS */
	CMD_CONFIRM,
	CMD_LOG_VERBOSE,
	CMD_LOG_BRIEF,
	CMD_STOP_GRACEFULLY,

	CMD_COUNT
};

enum selector_kind {
	SELECT_ALL,

	/*
	 * `prefix` is a neighbor's address or a template's prefix, and `name`
	 * is its interface, or empty for any.
	 */
	SELECT_ADDRESS,

	SELECT_DESCR, /* `name` is a neighbor's description */
	SELECT_GROUP, /* `name` is a group's name */
	SELECT_KINDS
};

/* A selector says which neighbors a command is about. */
struct selector {
	uint8_t kind; /* enum selector_kind */
	struct prefix prefix;
	char name[NAME_SIZE];
};

/* How a route's prefix must relate to the prefix in the request. */
enum prefix_lookup {
	LOOKUP_NONE,
	LOOKUP_EXACT,
	LOOKUP_LONGEST, /* the most specific route to an address */
	LOOKUP_OR_LONGER,
	LOOKUP_OR_SHORTER,
	LOOKUP_KINDS
};

/* These flags of a request narrow what a `show` command lists. */
#define SHOW_IN		  0x0001 /* the Adj-RIB-In, before the filters */
#define SHOW_OUT	  0x0002 /* the Adj-RIB-Out */
#define SHOW_BEST	  0x0004
#define SHOW_FILTERED	  0x0008 /* only what the import filters denied */
#define SHOW_AS		  0x0010 /* filter by `as` and `as_place` */
#define SHOW_EMPTY_AS	  0x0020
#define SHOW_COMMUNITY	  0x0040 /* filter by the request's `community` */
#define SHOW_OVS	  0x0080 /* filter by the request's `ovs` */
#define SHOW_CONNECTED	  0x0100 /* `show fib connected` */
#define SHOW_STATIC	  0x0200 /* `show fib static` */
#define SHOW_BGP	  0x0400 /* `show fib bgp` */
#define SHOW_NEXTHOP	  0x0800 /* `show fib nexthop` */
#define SHOW_DAMPED	  0x1000
#define SHOW_STALE	  0x2000
#define SHOW_AVS	  0x4000 /* filter by the request's `avs` */
#define SHOW_PATH_ID	  0x8000 /* filter by the request's `path_id` */
#define SHOW_DISQUALIFIED 0x10000
#define SHOW_ERROR	  0x20000
#define SHOW_LEAKED	  0x40000

/*
 * Every command has this one form of request. A field that the command does not
 * use is zero.
 */
struct ctl_request {
	uint32_t command; /* enum command */
	uint32_t flags;	  /* SHOW_* */
	uint32_t as;
	uint32_t path_id;

	/*
	 * For `reload confirm`, the seconds within which the operator must
	 * confirm the new configuration before it is rolled back; otherwise 0.
	 */
	uint32_t seconds;

	uint32_t rtable;   /* 0 for the Loc-RIB's kernel table */
	uint32_t families; /* FAMILY_BIT()s, or 0 if none is named */
	struct community_pattern community;
	struct selector neighbor;
	struct prefix prefix;
	uint8_t match;	  /* enum prefix_lookup */
	uint8_t as_place; /* enum as_position */
	uint8_t af;	  /* an AF_* to show, or AF_UNSPEC for all */
	uint8_t ovs;	  /* enum ovs */
	uint8_t avs;	  /* enum avs */

	/*
	 * The request came on a restricted socket. The session engine sets this
	 * field, whatever bgpctl has sent.
	 */
	uint8_t restricted;

	char rib[NAME_SIZE]; /* empty for the Loc-RIB */

	/*
	 * The reason for a shutdown or a reload; for `explain route`, the
	 * route's text.
	 */
	char reason[SHUTDOWN_TEXT_MAX + 1];
};

/*
 * A route to announce or delete. Its path attributes may follow, encoded as in
 * an UPDATE with four-octet AS numbers.
 */
struct ctl_route {
	struct prefix prefix;
	uint16_t prepend_self;
	uint32_t weight;
	struct addr nexthop; /* AF_UNSPEC for this router */
};

/*
 * Reads a request, and checks every range and string in it. Returns false if
 * the request is malformed.
 */
bool control_get_request(struct cursor *, struct ctl_request *);

/*
 * Returns whether the selector picks the neighbor that the other arguments
 * describe. `address` is the neighbor's address as a host prefix, or a
 * template's prefix.
 */
bool selector_matches(const struct selector *, const struct prefix *address,
    const char *interface, const char *descr, const char *group);
