/* Finding the way to a BGP next hop. */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/config/model/config.h"

/* It has no padding, so two can be compared. */
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wpadded"
struct resolution {
	uint32_t valid;
	struct kernel_hop hop; /* where its packets go */
	uint32_t type; /* enum route_type; the hop is for ROUTE_FORWARD */
	uint32_t metric;

	/* The route that decided, if one did: ours, or else by its metric. */
	struct prefix route;
	uint8_t by_our_route;
	uint8_t saw_our_routes; /* so other next hops may have a say */
	uint32_t route_metric;
	uint32_t via_nexthop; /* the next hop of our route, or 0 */
};
#pragma GCC diagnostic pop

struct nexthop;

/* Which routes count, beyond static and connected ones. */
struct resolve_rules {
	bool via_bgp, via_default;
	const struct config *config;
};

/* It changes nothing in the next hop but `barred`. */
struct resolution nexthop_resolve(struct nexthop *,
    const struct resolve_rules *);
