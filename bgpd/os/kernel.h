/*
 * The kernel's interfaces and routes. This layer translates, and knows when
 * the kernel must be asked again; what to make of it all is in parent/.
 */
#pragma once

#include "common/addr.h"
#include "common/control/control.h"
#include "bgpd/os/label.h"

#define KERNEL_HOPS_MAX 32 /* of a route; further ones are not read */
#define KERNEL_MPLS_MAX 6  /* labels; a hop with more is not used */

struct kernel_link {
	uint32_t index;
	char name[INTERFACE_SIZE];
	bool up, carrier, loopback;
	uint32_t vrf_table; /* 0 unless it is a VRF */
	uint32_t master;    /* such as the VRF that it is in; or 0 */
	uint32_t
	    mpls_label; /* that leads into it, if the link itself has one */
};

struct kernel_address {
	uint32_t ifindex;
	struct addr addr;
	struct prefix subnet; /* on a point-to-point link, the other end */
};

#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct kernel_hop {
	struct addr gateway; /* AF_UNSPEC if the destination is on the link */
	uint32_t ifindex;
	uint32_t onlink; /* the gateway is there, whatever the subnets say */
	uint32_t mpls_count, mpls[KERNEL_MPLS_MAX]; /* the outermost first */
};
#pragma GCC diagnostic pop

enum route_type { ROUTE_FORWARD, ROUTE_BLACKHOLE, ROUTE_REJECT };

enum route_origin {
	ROUTE_CONNECTED,
	ROUTE_STATIC, /* the operator's, or an IGP's */
	ROUTE_OTHER_BGP,
	ROUTE_OURS,
};

/* The protocol numbers that mark routes as ours, where routes have any. */
struct kernel_protocols {
	uint8_t current;
	uint8_t in_use[256 / NBBY]; /* the current one, and former ones */
};

/* Routes with our mark, this table and metric are ours. Table 0 is the main. */
struct fib_id {
	uint32_t table, metric;
};

struct kernel_route {
	struct prefix prefix;
	uint8_t type;		    /* enum route_type */
	uint8_t origin;		    /* enum route_origin */
	uint8_t label;		    /* or 0 */
	const struct fib_id *place; /* the claimed one it is in, if any */
	uint32_t table;		    /* 0 for the main */
	uint32_t metric;
	uint32_t object; /* the next-hop object that it points at, or 0 */
	uint32_t hop_count;
	const struct kernel_hop *hops; /* the live ones */
	uint8_t protocol;	       /* 0 where routes have none */

	/* The system installs it at boot, so it is never redistributed. */
	uint8_t is_boot_default;

	/* Its type is ROUTE_REJECT, but the next table may yet forward. */
	uint8_t is_throw;

	/* The event is known to be a program's doing, and not the kernel's. */
	uint8_t by_program;
};

/*
 * Where a route of ours leads. With an object, the type and the hop are zero.
 * It has no padding.
 */
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct kernel_nexthop {
	uint16_t type;
	uint8_t label;
	uint8_t protocol; /* that the route is written with */
	uint32_t object;
	struct kernel_hop hop;
};
#pragma GCC diagnostic pop

/* What happened to a route; "its place" is its prefix and metric. */
enum route_event {
	ROUTE_LISTED,	/* in a listing */
	ROUTE_ADDED,	/* perhaps beside others in its place */
	ROUTE_CREATED,	/* its place was empty */
	ROUTE_REPLACED, /* it displaced one from its place */
	ROUTE_DELETED,
};

enum listing_scope {
	LIST_NOTHING,
	LIST_OTHERS, /* the routes that are not ours */
	LIST_ALL,
};

/*
 * A listing replaces what was known: whatever it does not name is gone. Routes
 * are listed in slices, during which none must be written.
 */
struct kernel_ops {
	void (*links_begin)(void);
	void (*links_end)(void);

	/* Both say whether this was news. An unusable address is absent. */
	bool (*link)(const struct kernel_link *, bool present);
	bool (*address)(const struct kernel_address *, bool present);

	/* Of the main table and any with a claim, but for our own writes. */
	void (*route)(const struct kernel_route *, enum route_event);
	void (*routes_begin)(enum listing_scope);
	void (*routes_end)(bool complete); /* if not, another follows */

	/* It could not be added. */
	void (*refused)(const struct fib_id *, const struct prefix *);
	void (*object_lost)(uint32_t object); /* and with it its routes */

	/* Another program deleted one of ours. object_lost() follows. */
	void (*object_deleted)(uint32_t object);

	/* The parent owns these, and may change them. */
	const struct kernel_protocols *protocols;
};

/* How a VPN's route is given its way to the other edge. */
enum vpn_method {
	VPNS_NONE,
	VPNS_BY_STACK,	/* a gateway, and every label on the way */
	VPNS_BY_TUNNEL, /* the BGP next hop and its label, and no link */
};

struct kernel_limits {
	uint32_t table_max;
	uint32_t metric_min, metric_max; /* 0 if routes have no metric */
	uint32_t paths_max;
	enum vpn_method vpns;
	bool has_protocols; /* a route bears the number of who wrote it */
};

struct kernel_limits kernel_limits(void);

/* Lists the links and addresses before it returns, and changes nothing. */
void kernel_open(const struct kernel_ops *);

/* The main table has more than one number; this gives one, which is not 0. */
uint32_t kernel_table(uint32_t);

/*
 * Takes a place, and has all listed; false if we have that place already. The
 * caller keeps the structure as it is until it is released.
 */
bool kernel_claim(const struct fib_id *);
void kernel_release(const struct fib_id *);

/* Is another's route there, on a system where ours cannot stand beside it? */
bool kernel_is_taken(const struct fib_id *, const struct prefix *);

/* Has at least these routes listed again, soon. */
void kernel_refresh(enum listing_scope);

/*
 * Adds, changes or deletes a route of ours, and never touches another's. It
 * may wait in a batch until kernel_flush().
 */
void kernel_write(const struct fib_id *, const struct prefix *,
    const struct kernel_nexthop *from, const struct kernel_nexthop *to);
void kernel_flush(void);

/* New objects bear the mark of this place, by which a later run finds them. */
void kernel_object_claim(const struct fib_id *);

/* Until the release, objects with this place's mark are an earlier run's too.
 */
void kernel_object_claim_former(const struct fib_id *);
void kernel_object_release_former(void);

/* A hop that routes share, and that moves them all. 0 if none can be had. */
uint32_t kernel_object_create(const struct kernel_hop *);
bool kernel_object_move(uint32_t object, const struct kernel_hop *);
void kernel_object_delete(uint32_t object);

/* One that spreads traffic over these, or 0. It may be one that exists. */
uint32_t kernel_object_group(const struct kernel_nexthop *const *,
    size_t count);

/* After a complete listing: deletes the unused ones of an earlier run. */
void kernel_object_tidy(void);

/* Where packets with an MPLS label go. */
struct kernel_lsp {
	uint32_t label, ifindex;
	bool by_bgp;
	bool is_outdated; /* its protocol is not our current one */
};

void kernel_mpls_list(void (*visit)(const struct kernel_lsp *));

/* Has them routed in that VRF, unless the label is taken. 0 or an errno. */
int kernel_mpls_accept(uint32_t label, uint32_t ifindex);
void kernel_mpls_drop(uint32_t label);
