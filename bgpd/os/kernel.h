/*
 * This is the parent's interface to the kernel's links (network interfaces),
 * addresses and routing tables. Linux implements it with netlink, and BSD with
 * the routing socket. This layer translates the messages, and knows when the
 * kernel's state must be read again. All decisions are made in parent/kernel/.
 *
 * A "listing" is a dump of the kernel's routes or links, as opposed to the
 * notifications that report single changes. An "object" is a next-hop object: a
 * next hop or ECMP group with an id, which many routes can share.
 */
#pragma once

#include "common/addr.h"
#include "common/control/control.h"
#include "bgpd/os/label.h"

/* At most this many next hops of a route are read. */
#define KERNEL_HOPS_MAX 32

/* A next hop with more MPLS labels than this is not used. */
#define KERNEL_MPLS_MAX 6

/* This structure describes a network interface. */
struct kernel_link {
	uint32_t index;
	char name[INTERFACE_SIZE];
	bool up, carrier, loopback;
	uint32_t vrf_table; /* 0 unless the link is a VRF */

	/* This is the index of the link's master, such as its VRF, or 0. */
	uint32_t master;

	/* This is the incoming MPLS label of an OpenBSD mpe(4), or 0. */
	uint32_t mpls_label;
};

/* This structure describes one address of a network interface. */
struct kernel_address {
	uint32_t ifindex;
	struct addr addr;
	struct prefix subnet; /* the far end, on a point-to-point link */
};

NO_PADDING_BEGIN
/*
 * This is one next hop of a kernel route. Hops are compared as bytes, so the
 * structure must have no padding.
 */
struct kernel_hop {
	struct addr gateway; /* AF_UNSPEC if the destination is on the link */
	uint32_t ifindex;

	/* The gateway is on the link, even if no subnet of the link has it. */
	uint32_t onlink;

	/* The hop pushes these MPLS labels, of which the outermost is first. */
	uint32_t mpls_count, mpls[KERNEL_MPLS_MAX];
};
NO_PADDING_END

enum route_type { ROUTE_FORWARD, ROUTE_BLACKHOLE, ROUTE_REJECT };

/* The origin of a kernel route says who installed it. */
enum route_origin {
	ROUTE_CONNECTED,
	ROUTE_STATIC,	 /* the operator's, or an IGP's */
	ROUTE_OTHER_BGP, /* another BGP daemon's */
	ROUTE_OURS,
};

/*
 * These routing protocol numbers mark a route as ours, on a system whose routes
 * carry such a number (Linux).
 */
struct kernel_protocols {
	uint8_t current; /* new routes are written with this number */

	/* This bitmap has the current number and those that we used before. */
	uint8_t in_use[256 / NBBY];
};

/*
 * This pair identifies one of our FIBs. A kernel route is ours if it has our
 * mark, this table and this metric. Table 0 is the main table.
 */
struct fib_id {
	uint32_t table, metric;
};

/* This structure describes a route that the kernel has reported. */
struct kernel_route {
	struct prefix prefix;
	uint8_t type;	/* enum route_type */
	uint8_t origin; /* enum route_origin */
	uint8_t label;	/* the number of its rtlabel, or 0 */

	/* The route is in this claimed FIB, or in none if this is NULL. */
	const struct fib_id *fib_id;

	uint32_t table; /* 0 for the main table */
	uint32_t metric;
	uint32_t object; /* the id of its next-hop object, or 0 */
	uint32_t hop_count;
	const struct kernel_hop *hops; /* dead next hops are left out */
	uint8_t protocol;	       /* 0 if the system has none */

	/*
	 * This is a reject route that BSD installs at boot. It is never
	 * redistributed.
	 */
	uint8_t is_boot_default;

	/*
	 * The route is a Linux `throw` route. Its type is ROUTE_REJECT, but the
	 * lookup goes on in the next table, which may forward.
	 */
	uint8_t is_throw;

	/*
	 * A program, and not the kernel itself, is known to have caused the
	 * event.
	 */
	uint8_t by_program;
};

NO_PADDING_BEGIN
/*
 * This structure says where a route of ours leads. If `object` is set, the type
 * and the hop are zero. Values are compared and hashed as bytes, so the
 * structure must have no padding.
 */
struct kernel_nexthop {
	uint16_t type;	  /* enum route_type */
	uint8_t label;	  /* the number of an rtlabel, or 0 */
	uint8_t protocol; /* the protocol number to write the route with */
	uint32_t object;
	struct kernel_hop hop;
};
NO_PADDING_END

/*
 * An event says what has happened to a kernel route. Below, a route's "key" is
 * its prefix and metric, which several routes can share.
 */
enum route_event {
	ROUTE_LISTED,	/* it is part of a listing */
	ROUTE_ADDED,	/* other routes may have the same key */
	ROUTE_CREATED,	/* no other route had the key */
	ROUTE_REPLACED, /* it replaced a route with the same key */
	ROUTE_DELETED,
};

/* A scope says which routes a listing covers. Each includes the one before. */
enum listing_scope {
	LIST_NOTHING,
	LIST_OTHERS, /* the routes that are not ours */
	LIST_ALL,
};

/*
 * The parent supplies these callbacks. Their arguments are valid only during
 * the call.
 *
 * A listing replaces what was known, so whatever it does not name is gone.
 * Routes are listed over several runs of the event loop, and the parent must
 * write no route between routes_begin() and routes_end().
 */
struct kernel_ops {
	/* Reports that a listing of all links and addresses begins. */
	void (*links_begin)(void);

	/*
	 * Reports that the listing of links is complete. A listing that fails
	 * does not call this.
	 */
	void (*links_end)(void);

	/* Reports a link or its removal. Returns true if that is a change. */
	bool (*link)(const struct kernel_link *, bool present);

	/*
	 * Reports an address or its removal. An unusable address, such as a
	 * tentative one, counts as removed. Returns true if that is a change.
	 */
	bool (*address)(const struct kernel_address *, bool present);

	/*
	 * Reports a route of the main table or of a table with a claimed FIB.
	 * Our own writes are not reported as changes.
	 */
	void (*route)(const struct kernel_route *, enum route_event);

	/* Reports that a listing of routes begins. */
	void (*routes_begin)(enum listing_scope);

	/*
	 * Reports the end of the listing of routes. If it was not complete, it
	 * may have left routes out, and another listing follows.
	 */
	void (*routes_end)(bool complete);

	/* Reports that the kernel has refused to add a route of ours. */
	void (*refused)(const struct fib_id *, const struct prefix *);

	/* Reports that a next-hop object is gone, and with it its routes. */
	void (*object_lost)(uint32_t object);

	/*
	 * Reports that another program has deleted a next-hop object of ours. A
	 * call of object_lost() follows.
	 */
	void (*object_deleted)(uint32_t object);

	/*
	 * The protocol numbers that mark routes as ours. The parent owns the
	 * structure, and may change its contents.
	 */
	const struct kernel_protocols *protocols;
};

/* The method says how a VPN route in the kernel names the remote PE. */
enum vpn_method {
	VPNS_NONE,     /* the system has no MPLS */
	VPNS_BY_STACK, /* by a gateway and the whole label stack */

	/* By the BGP next hop and the VPN label, with no outgoing interface. */
	VPNS_BY_TUNNEL,
};

/* This structure says what the system's routing tables can do. */
struct kernel_limits {
	uint32_t table_max;
	uint32_t metric_min, metric_max; /* 0 if routes have no metric */
	uint32_t paths_max; /* the most next hops of an ECMP route */
	enum vpn_method vpns;
	bool has_protocols; /* true if routes carry a protocol number */
};

struct kernel_limits kernel_limits(void);

/*
 * Opens the sockets to the kernel, or ends the process if it cannot. It reports
 * the links and addresses before it returns, and changes nothing in the kernel.
 * The callbacks must stay valid.
 */
void kernel_open(const struct kernel_ops *);

/*
 * Returns the canonical number of a table, which is never 0. The main table has
 * several numbers, so compare tables by this result.
 */
uint32_t kernel_table(uint32_t);

/*
 * Claims a FIB for our routes, and schedules a listing of all routes. Returns
 * false, with a warning, if that FIB is claimed already or its table cannot be
 * opened. The pointer is kept, so the caller must leave the structure unchanged
 * until kernel_release().
 */
bool kernel_claim(const struct fib_id *);

/* Ends the claim on a FIB. The routes in the kernel are not deleted. */
void kernel_release(const struct fib_id *);

/*
 * Returns true if another program has a route for the prefix in this FIB, on a
 * system where ours cannot be installed beside it (BSD).
 */
bool kernel_has_foreign_route(const struct fib_id *, const struct prefix *);

/* Schedules a listing of routes that has at least this scope. */
void kernel_refresh(enum listing_scope);

/*
 * Changes our route for the prefix from one next hop to another. `from` is NULL
 * to add the route, and `to` is NULL to delete it. Another program's route is
 * never touched. The request may wait in a batch until kernel_flush().
 */
void kernel_write(const struct fib_id *, const struct prefix *,
    const struct kernel_nexthop *from, const struct kernel_nexthop *to);

/* Sends the batched requests, and reports refusals before it returns. */
void kernel_flush(void);

/*
 * Takes the ids of new next-hop objects from the range that belongs to this
 * FIB. A later run recognizes the objects by that range.
 */
void kernel_object_claim(const struct fib_id *);

/*
 * Treats the next-hop objects in the id range of this FIB, which we no longer
 * use, as an earlier run's too. That lasts until
 * kernel_object_release_former().
 */
void kernel_object_claim_former(const struct fib_id *);

/* Forgets every range that kernel_object_claim_former() has added. */
void kernel_object_release_former(void);

/*
 * Creates a next-hop object that routes can share. Returns its id, or 0 if none
 * can be created; the routes must then name the hop themselves.
 */
uint32_t kernel_object_create(const struct kernel_hop *);

/*
 * Changes the hop of an object, and so of all routes that use it. Returns false
 * if the object is gone or the kernel refuses.
 */
bool kernel_object_replace(uint32_t object, const struct kernel_hop *);

/*
 * Deletes an object of ours, unless another program's route uses it. Linux
 * deletes the routes that still use the object.
 */
void kernel_object_delete(uint32_t object);

/*
 * Returns the id of an ECMP group of these next hops, or 0 if none can be
 * created. The id may be that of an equal group that exists already.
 */
uint32_t kernel_object_group(const struct kernel_nexthop *const *,
    size_t count);

/*
 * Deletes the objects that an earlier run left and that no route uses. Call it
 * only after a complete listing of the routes.
 */
void kernel_object_purge(void);

/*
 * This is an entry of the kernel's table of incoming MPLS labels. Packets with
 * the label go to the link `ifindex`.
 */
struct kernel_lsp {
	uint32_t label, ifindex;
	bool by_bgp;	  /* its protocol number is or was ours */
	bool is_outdated; /* its protocol number is not our current one */
};

/*
 * Calls `visit` for each incoming MPLS label before it returns. On OpenBSD it
 * visits only those that kernel_mpls_add() was given.
 */
void kernel_mpls_list(void (*visit)(const struct kernel_lsp *));

/*
 * Makes the kernel route packets with this label in the VRF of link `ifindex`.
 * It fails if the label is taken. Returns 0 or an errno.
 */
int kernel_mpls_add(uint32_t label, uint32_t ifindex);

/* Removes an incoming MPLS label of ours from the kernel. */
void kernel_mpls_delete(uint32_t label);
