/*
 * The longest prefix that holds the address and has a usable route decides.
 *
 * One of our own routes lends the way that its next hop has found, unless that
 * leads back here. Such a prefix is then barred to this next hop until it is
 * deleted or the file is reloaded. Otherwise the two would chase each other:
 * the next hop turns invalid, another path wins the prefix, that makes the next
 * hop valid, and its path wins again. The prefix of an aggregate lends nothing,
 * since the aggregate could come and go with the very routes in question.
 */
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"

#define DEPTH_MAX 8

static const struct kernel_route *
foreign_route(const struct prefix *prefix, const struct resolve_rules *rules)
{
	const struct kernel_route *route = mirror_first(prefix);

	while (route != NULL &&
	    (!mirror_is_up(route) ||
		(route->origin == ROUTE_OTHER_BGP && !rules->via_bgp)))
		route = mirror_next(route);
	return route;
}

/* Operators give a prefix such a next hop to trigger a blackhole. */
static bool
is_discard_host_route(const struct kernel_route *route)
{
	return route->type != ROUTE_FORWARD && !route->is_throw &&
	    !route->is_boot_default && route->origin == ROUTE_STATIC &&
	    route->prefix.len == 8 * af_size(route->prefix.af);
}

static void
follow_foreign(const struct addr *addr, const struct kernel_route *route,
    struct resolution *way)
{
	const struct kernel_hop *hop = mirror_usable_hop(route);

	way->route = route->prefix;
	way->route_metric = route->metric;
	if (is_discard_host_route(route)) {
		way->valid = true;
		way->type = route->type;
		way->metric = route->metric;
		return;
	}
	if (hop == NULL || !interface_reaches_others(hop->ifindex))
		return;
	way->valid = true;
	way->hop = *hop;
	if (hop->gateway.af == AF_UNSPEC)
		way->hop.gateway = *addr;
	if (mirror_origin(route) != ROUTE_CONNECTED)
		way->metric = route->metric;
}

/* If not, it is about to be resolved again, and its way proves nothing. */
static bool
is_current(const struct nexthop *n)
{
	struct fib_route route;

	return n->way.through == 0 ||
	    (fib_find(fib_table(0), &n->way.route, &route) &&
		nexthop_at(route.via) == nexthop_at(n->way.through) &&
		nexthop_at(route.via) != NULL);
}

/* May this next hop lean on that one, for a prefix of this length? */
static bool
may_lean_on(struct nexthop *n, const struct nexthop *other, unsigned int len)
{
	const struct nexthop *link = other;

	for (int depth = 0; link != NULL; depth++) {
		if (link == n)
			setbit(n->barred, len);
		if (link == n || depth == DEPTH_MAX || !is_current(link))
			return false;
		link = nexthop_at(link->way.through);
	}
	return other->way.valid;
}

/* Says whether a route of ours decided. */
static bool
follow_ours(struct nexthop *n, const struct prefix *prefix,
    struct resolution *way)
{
	const struct nexthop *other;
	struct fib_route route;

	if (isset(n->barred, prefix->len) ||
	    !fib_find(fib_table(0), prefix, &route) || route.yields ||
	    route.excluded)
		return false;
	way->saw_our_routes = true;
	if ((other = nexthop_at(route.via)) != NULL) {
		if (!may_lean_on(n, other, prefix->len))
			return false;
		way->valid = other->way.type == ROUTE_FORWARD;
		way->hop = other->way.hop;
		way->metric = other->way.metric;
		way->through = other->id;
	}
	way->route = *prefix;
	way->by_our_route = true;
	return true;
}

struct resolution
resolve(struct nexthop *n, const struct resolve_rules *rules)
{
	int shortest = rules->via_default ? 0 : 1;
	struct resolution way = { 0 };

	if (!addr_is_host(&n->addr) || interface_has_address(&n->addr))
		return way;
	if (addr_is_link_local(&n->addr)) {
		way.valid = interface_reaches_others(n->addr.scope);
		if (way.valid)
			way.hop = (struct kernel_hop){ n->addr,
				.ifindex = n->addr.scope };
		return way;
	}
	for (int len = 8 * (int)af_size(n->addr.af); len >= shortest; len--) {
		struct prefix prefix = prefix_make(&n->addr, len);
		const struct kernel_route *route = foreign_route(&prefix,
		    rules);
		bool ours_first = route == NULL ||
		    (route->metric > fib_metric() &&
			mirror_origin(route) != ROUTE_CONNECTED);

		if (rules->via_bgp && ours_first &&
		    !config_has_aggregate(rules->config, &prefix) &&
		    follow_ours(n, &prefix, &way))
			break;
		if (route != NULL) {
			follow_foreign(&n->addr, route, &way);
			break;
		}
	}
	return way;
}
