/*
 * Next-hop resolution finds the gateway and interface by which a BGP next hop
 * is reached, and the IGP metric to it.
 */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/os/kernel.h"

NO_PADDING_BEGIN
/*
 * This is the result of resolving a next hop. Two results are compared as
 * bytes, so the structure must have no padding.
 */
struct resolution {
	uint32_t valid;

	/*
	 * Packets go to this gateway and interface, if `type` is ROUTE_FORWARD.
	 */
	struct kernel_hop hop;

	/* This is an enum route_type. */
	uint32_t type;

	/* This is the IGP metric, which is 0 on a connected subnet. */
	uint32_t metric;

	/*
	 * This is the prefix of the route that decided the result, if any did.
	 */
	struct prefix route;

	/* The route that decided the result is one of our own BGP routes. */
	uint8_t by_our_route;

	/*
	 * One of our BGP routes was tried, so a change to another next hop can
	 * change this result.
	 */
	uint8_t saw_our_routes;

	/*
	 * The metric of the route that decided the result, unless that route is
	 * ours.
	 */
	uint32_t route_metric;

	/*
	 * If one of our routes decided the result, this is the id of its next
	 * hop. Otherwise it is 0.
	 */
	uint32_t via_nexthop;
};
NO_PADDING_END

struct nexthop;

/*
 * Says whether BGP routes and the default route may resolve next hops, as
 * connected and static routes always may. Our route to an aggregate of `config`
 * never does.
 */
struct resolve_rules {
	bool via_bgp, via_default;
	const struct config *config;
};

/*
 * Resolves a next hop. It changes nothing in the next hop but `loop_lengths`.
 */
struct resolution nexthop_resolve(struct nexthop *,
    const struct resolve_rules *);
