#include "common/control/explain.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/ctl/explain_fib.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"

/* Returns the FIB next hop that a route with this `via` should have, or 0. */
static uint32_t
expected_fib_nh(uint32_t via)
{
	if (via == VIA_BLACKHOLE)
		return fib_nexthop_discarding(ROUTE_BLACKHOLE);
	if (via == VIA_REJECT)
		return fib_nexthop_discarding(ROUTE_REJECT);
	return nexthop_peek_fib_nh(via);
}

/*
 * Appends why the route is not in the kernel. It appends nothing if the route
 * is installed.
 */
static void
append_why_absent(struct buf *why, const struct fib *fib,
    const struct fib_route *route)
{
	const struct nexthop *n = nexthop_at(route->via);

	if (route->excluded)
		buf_printf(why,
		    "multicast, loopback and link-local space is never installed");
	else if (fib_is_disabled(fib))
		buf_printf(why, "the configuration says fib-update no");
	else if (!fib_describe(fib).coupled)
		buf_printf(why, "the table is decoupled (bgpctl fib decouple)");
	else if (route->taken)
		buf_printf(why,
		    "another program has a route with the same prefix and metric");
	else if (route->yields)
		buf_printf(why,
		    "the subnet is attached, and keeps its connected route");
	else if (n != NULL && !n->resolved.valid)
		buf_printf(why, "its next hop, %s, is unreachable",
		    ADDR_TEXT(&n->addr));
	else if (route->refused)
		buf_printf(why,
		    "the kernel refused it; the log has the reason");
	else if (route->written == 0 ||
	    (route->written != expected_fib_nh(route->via) &&
		fib_nexthop_at(route->written)->label == 0))
		buf_printf(why, "it is still waiting to be written");
}

static void
append_route(struct buf *out, const struct kernel_route *route)
{
	static const char *const origins[] = {
		[ROUTE_CONNECTED] = "a connected route",
		[ROUTE_STATIC] = "a static or IGP route",
		[ROUTE_OTHER_BGP] = "another daemon's BGP route",
		[ROUTE_OURS] = "an earlier route of ours",
	};
	const struct kernel_link *link;

	buf_printf(out, "%s", origins[kroute_origin(route)]);
	if (route->type != ROUTE_FORWARD) {
		buf_printf(out, " (%s)",
		    route->type == ROUTE_REJECT ? "reject" : "blackhole");
	} else if (route->hop_count > 0) {
		if (route->hops->gateway.af != AF_UNSPEC)
			buf_printf(out, " via %s",
			    ADDR_TEXT(&route->hops->gateway));
		if ((link = interface_find(route->hops->ifindex)) != NULL)
			buf_printf(out, " on %s", link->name);
	}
}

/*
 * Appends a description of another program's route that the kernel may prefer
 * to ours. Returns true if the kernel certainly prefers it. We know only the
 * main table's routes, and not where ours stands among those of equal metric.
 */
static bool
append_preferred_route(struct buf *why, const struct fib *fib,
    const struct prefix *prefix)
{
	const struct kernel_route *other = kroute_first(prefix);

	if (other == NULL || other->metric > fib_metric() ||
	    kernel_table(fib_describe(fib).rtable) != kernel_table(0))
		return false;
	if (other->metric == fib_metric()) {
		append_route(why, other);
		buf_printf(why,
		    " has the same metric, %u, and may be used instead",
		    other->metric);
		return false;
	}
	buf_printf(why, "the kernel prefers ");
	append_route(why, other);
	buf_printf(why, ", with metric %u against our %u", other->metric,
	    fib_metric());
	return true;
}

static void
describe_forwarding(struct ctl_fib_status *out, uint32_t via)
{
	const struct nexthop *n = nexthop_at(via);
	const struct kernel_link *link;

	out->blackhole = nexthop_route_type(via) == ROUTE_BLACKHOLE;
	out->reject = nexthop_route_type(via) == ROUTE_REJECT;
	if (n == NULL)
		return;
	out->gateway = n->resolved.hop.gateway;
	if ((link = interface_find(n->resolved.hop.ifindex)) != NULL)
		strlcpy(out->interface, link->name, sizeof(out->interface));
}

void
explain_fib_serve(struct client *c, const struct ctl_request *r)
{
	struct fib *fib = fib_by_rtable(0);
	struct ctl_fib_status out = { 0 };
	struct buf why = { 0 };
	struct fib_route route;

	if (r->match != LOOKUP_EXACT) {
		client_fail(c, "no prefix");
		return;
	}
	out.wanted = fib_find(fib, &r->prefix, &route);
	append_why_absent(&why, fib, &route);
	if (why.len == 0) {
		out.installed = true;
		out.shadowed = append_preferred_route(&why, fib, &r->prefix);
		describe_forwarding(&out, route.via);
	}
	strlcpy(out.why, buf_string(&why), sizeof(out.why));
	buf_free(&why);
	channel_send(client_channel(c), CTL_FIB_STATUS, 0, &out, sizeof(out));
	client_done(c);
}
