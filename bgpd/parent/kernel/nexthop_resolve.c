/*
 * The longest prefix that contains the address and has a usable route decides.
 *
 * If that route is one of our own, resolution is recursive: the result is that
 * of the route's own next hop. If the chain of next hops leads back to the one
 * being resolved, the prefix is passed over for that next hop until the next
 * hop is deleted or the configuration is reloaded. Otherwise the route would
 * oscillate: the next hop becomes invalid, another path wins the prefix, that
 * makes the next hop valid, and its path wins again.
 *
 * Our route to the prefix of an aggregate is never used, since the aggregate
 * could come and go with the very routes that it resolves.
 */
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"

/* Recursive resolution follows a chain of at most this many next hops. */
#define DEPTH_MAX 8

/* Returns the best usable route to a prefix that is not ours, or NULL. */
static const struct kernel_route *
foreign_route(const struct prefix *prefix, const struct resolve_rules *rules)
{
	const struct kernel_route *route = kroute_first(prefix);

	while (route != NULL &&
	    (!kroute_is_up(route) ||
		(route->origin == ROUTE_OTHER_BGP && !rules->via_bgp)))
		route = kroute_next(route);
	return route;
}

/*
 * Is this a static host route that discards? A next hop over one is valid,
 * because operators use such a next hop to trigger a blackhole.
 */
static bool
is_discard_host_route(const struct kernel_route *route)
{
	return route->type != ROUTE_FORWARD && !route->is_throw &&
	    !route->is_boot_default && route->origin == ROUTE_STATIC &&
	    route->prefix.len == 8 * af_size(route->prefix.af);
}

static void
follow_foreign(const struct addr *addr, const struct kernel_route *route,
    struct resolution *resolved)
{
	const struct kernel_hop *hop = kroute_usable_hop(route);

	resolved->route = route->prefix;
	resolved->route_metric = route->metric;
	if (is_discard_host_route(route)) {
		resolved->valid = true;
		resolved->type = route->type;
		resolved->metric = route->metric;
		return;
	}
	if (hop == NULL || !interface_reaches_others(hop->ifindex))
		return;
	resolved->valid = true;
	resolved->hop = *hop;
	if (hop->gateway.af == AF_UNSPEC)
		resolved->hop.gateway = *addr;
	if (kroute_origin(route) != ROUTE_CONNECTED)
		resolved->metric = route->metric;
}

/*
 * Does the route of ours that resolved this next hop still have the same next
 * hop itself? If not, the resolution is out of date and is about to be redone.
 */
static bool
is_current(const struct nexthop *n)
{
	struct fib_route route;

	return n->resolved.via_nexthop == 0 ||
	    (fib_find(fib_by_rtable(0), &n->resolved.route, &route) &&
		nexthop_at(route.via) == nexthop_at(n->resolved.via_nexthop) &&
		nexthop_at(route.via) != NULL);
}

/*
 * May `n` be resolved over our route of length `len`, whose next hop is
 * `other`? If that would make a loop, the length is recorded in `loop_lengths`.
 */
static bool
may_resolve_over(struct nexthop *n, const struct nexthop *other,
    unsigned int len)
{
	const struct nexthop *step = other;

	for (int depth = 0; step != NULL; depth++) {
		if (step == n)
			setbit(n->loop_lengths, len);
		if (step == n || depth == DEPTH_MAX || !is_current(step))
			return false;
		step = nexthop_at(step->resolved.via_nexthop);
	}
	return other->resolved.valid;
}

/* Tries our own route to a prefix. Returns true if it decides the result. */
static bool
follow_ours(struct nexthop *n, const struct prefix *prefix,
    struct resolution *resolved)
{
	const struct nexthop *other;
	struct fib_route route;

	if (isset(n->loop_lengths, prefix->len) ||
	    !fib_find(fib_by_rtable(0), prefix, &route) || route.yields ||
	    route.excluded)
		return false;
	resolved->saw_our_routes = true;
	if ((other = nexthop_at(route.via)) != NULL) {
		if (!may_resolve_over(n, other, prefix->len))
			return false;
		resolved->valid = other->resolved.type == ROUTE_FORWARD;
		resolved->hop = other->resolved.hop;
		resolved->metric = other->resolved.metric;
		resolved->via_nexthop = other->id;
	}
	resolved->route = *prefix;
	resolved->by_our_route = true;
	return true;
}

struct resolution
nexthop_resolve(struct nexthop *n, const struct resolve_rules *rules)
{
	int shortest = rules->via_default ? 0 : 1;
	struct resolution resolved = { 0 };

	if (!addr_is_host(&n->addr) || interface_has_address(&n->addr))
		return resolved;
	if (addr_is_link_local(&n->addr)) {
		resolved.valid = interface_reaches_others(n->addr.scope);
		if (resolved.valid)
			resolved.hop = (struct kernel_hop){ n->addr,
				.ifindex = n->addr.scope };
		return resolved;
	}
	for (int len = 8 * (int)af_size(n->addr.af); len >= shortest; len--) {
		struct prefix prefix = prefix_make(&n->addr, len);
		const struct kernel_route *route = foreign_route(&prefix,
		    rules);
		bool ours_first = route == NULL ||
		    (route->metric > fib_metric() &&
			kroute_origin(route) != ROUTE_CONNECTED);

		if (rules->via_bgp && ours_first &&
		    !config_has_aggregate(rules->config, &prefix) &&
		    follow_ours(n, &prefix, &resolved))
			break;
		if (route != NULL) {
			follow_foreign(&n->addr, route, &resolved);
			break;
		}
	}
	return resolved;
}
