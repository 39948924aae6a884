/*
 * RTM_CHANGE changes the route with the prefix, whoever owns it, so it is never
 * used. A change adds the new hops beside the old ones, and then deletes the
 * old ones. A new hop that conflicts with an old one is added after the
 * deletions.
 *
 * The socket takes one request in each write(), and reports a failure in errno.
 */
#include <errno.h>

#include "common/log.h"
#include "bgpd/os/bsd/backlog.h"
#include "bgpd/os/bsd/fib_owner.h"
#include "bgpd/os/bsd/mpe.h"
#include "bgpd/os/bsd/multipath.h"
#include "bgpd/os/bsd/onlink.h"
#include "bgpd/os/bsd/route.h"
#include "bgpd/os/bsd/rtable.h"
#include "bgpd/os/bsd/rtlabel.h"

/*
 * These are the hops that a route of ours has before or after a change. A
 * blackhole or reject route has one hop, which is all zeros.
 */
struct hop_set {
	const struct fib_id *fib;
	const struct prefix *prefix;
	const struct kernel_nexthop *nexthop;
	const struct kernel_hop *hops;
	size_t count;
};

static const struct kernel_ops *ops;

/*
 * A listing has one message for each hop of an ECMP route. The hops of a route
 * of ours are collected here until the route is complete.
 */
static struct {
	struct kernel_route route; /* empty while its fib_id is NULL */
	struct kernel_hop hops[KERNEL_HOPS_MAX];
} pending;

void
route_init(const struct kernel_ops *callbacks)
{
	ops = callbacks;
}

static enum route_origin
origin_of(const struct rtsock_route *in, const struct fib_id *fib)
{
	if (in->is_marked)
		return fib != NULL ? ROUTE_OURS : ROUTE_OTHER_BGP;
	if (in->priority != 0 && in->priority == rtable_layout->bgp_priority)
		return ROUTE_OTHER_BGP;
	if (in->type == ROUTE_FORWARD && in->hop.gateway.af == AF_UNSPEC &&
	    !in->is_static)
		return ROUTE_CONNECTED;
	return ROUTE_STATIC;
}

/*
 * Returns true for a reject route that the system installs at boot. OpenBSD's
 * netstart(8) rejects these prefixes, and FreeBSD's rc.d/stf those of 6to4.
 * Their other reject routes are for space that is never announced.
 */
static bool
is_boot_default(const struct rtsock_route *in)
{
	static const struct prefix rejected[] = {
		{ AF_INET6, { 0x20, 0x02, 0 }, 24 },
		{ AF_INET6, { 0x20, 0x02, 127 }, 24 },
		{ AF_INET6, { 0x20, 0x02, 224 }, 20 },
		{ AF_INET6, { 0x20, 0x02, 255 }, 24 },
		{ AF_INET6, { 0xfe, 0xc0 }, 10 },
	};

	if (in->type != ROUTE_REJECT || in->is_marked)
		return false;
	for (size_t i = 0; i < nitems(rejected); i++)
		if (prefix_compare(&rejected[i], &in->prefix) == 0)
			return true;
	return false;
}

void
route_end_of_table(void)
{
	struct kernel_route *route = &pending.route;

	if (route->fib_id == NULL)
		return;
	if (route->hop_count > 1)
		route->object = multipath_group_listed(route->hops,
		    route->hop_count);
	ops->route(route, ROUTE_LISTED);
	route->fib_id = NULL;
}

/*
 * Adds a listed hop to the pending route. If the hop belongs to another route,
 * the pending one is reported first.
 */
static void
merge_hop(const struct kernel_route *next)
{
	struct kernel_route *route = &pending.route;

	if (route->fib_id != next->fib_id || route->label != next->label ||
	    prefix_compare(&route->prefix, &next->prefix) != 0 ||
	    route->hop_count == 0 || route->hop_count == KERNEL_HOPS_MAX ||
	    next->hop_count == 0) {
		route_end_of_table();
		*route = *next;
		route->hops = pending.hops;
		route->hop_count = 0;
	}
	if (next->hop_count > 0)
		pending.hops[route->hop_count++] = *next->hops;
}

void
route_read(const struct rtsock_route *in)
{
	struct kernel_hop hop = in->hop;
	struct kernel_route route = {
		.prefix = in->prefix,
		.type = in->type,
		.is_boot_default = is_boot_default(in),
		.table = in->table == fib_owner_rtable(0) ? 0 : in->table,
		.fib_id = fib_owner_of_route(in),
		.metric = in->priority,
		.hop_count = in->type == ROUTE_FORWARD,
		.hops = &hop,

		/* The kernel's own messages have no process id. */
		.by_program = in->event != ROUTE_LISTED && in->pid != 0,
	};

	if (in->table != fib_owner_rtable(0) &&
	    fib_owner_in_rtable(in->table) == NULL)
		return;
	route.origin = origin_of(in, route.fib_id);
	route.label = rtlabel_number(in->label, route.origin == ROUTE_OURS);
	if (route.origin != ROUTE_OURS)
		onlink_note(in);
	if (route.origin != ROUTE_OURS && route.fib_id != NULL)
		fib_owner_note_foreign(in);
	if (route.origin == ROUTE_OURS && in->by_tunnel)
		hop.ifindex = 0; /* as the parent gave it to kernel_write() */
	if (route.origin == ROUTE_OURS && in->event == ROUTE_LISTED)
		merge_hop(&route);
	else
		ops->route(&route, in->event);
}

static struct hop_set
hop_set_of(const struct fib_id *fib, const struct prefix *prefix,
    const struct kernel_nexthop *nexthop)
{
	struct hop_set set = { fib, prefix, nexthop, NULL, 0 };

	if (nexthop != NULL && nexthop->object != 0) {
		set.count = multipath_group_hops(nexthop->object, &set.hops);
	} else if (nexthop != NULL) {
		set.hops = &nexthop->hop;
		set.count = 1;
	}
	return set;
}

/* Returns the request that adds or deletes hop `i` of the set. */
static struct rtsock_route
request_for(const struct hop_set *set, size_t i, enum route_event event)
{
	struct rtsock_route out = {
		.event = event,
		.prefix = *set->prefix,
		.type = set->nexthop->type,
		.hop = set->hops[i],
		.table = fib_owner_rtable(set->fib->table),
		.priority = set->fib->metric,
	};

	strlcpy(out.label, rtlabel_name(set->nexthop->label),
	    sizeof(out.label));
	out.by_tunnel = out.hop.mpls_count > 0 && out.hop.ifindex == 0;
	if (out.by_tunnel)
		out.hop.ifindex = mpe_for(out.table);
	return out;
}

static void
warn_refused(const struct hop_set *set, const char *verb, const char *why)
{
	static struct log_limit limit;

	if (log_allowed(&limit))
		log_warn("the kernel refuses to %s %s: %s", verb,
		    PREFIX_TEXT(set->prefix), why);
}

static void
refuse(const struct hop_set *set, const char *why)
{
	warn_refused(set, "add", why);
	ops->refused(set->fib, set->prefix);
}

/*
 * Adds hop `i` of the set. Returns false if the kernel has that hop already, or
 * a conflicting one. Any other failure is reported to the parent.
 */
static bool
add_hop(const struct hop_set *set, size_t i)
{
	static struct buf message;
	struct rtsock_route route = request_for(set, i, ROUTE_ADDED);
	const char *why;
	int error = 0;

	message.len = 0;
	if (route.by_tunnel && route.hop.ifindex == 0)
		why = "its table has no mpe interface with our label";
	else if (!onlink_choose_destination(&route))
		why = "it would overwrite the route to a gateway in use";
	else
		why = rtsock_encode(rtable_layout, &message, &route);
	if (why == NULL)
		error = backlog_write(route.table, buf_span(&message));
	if (why != NULL || (error != 0 && error != EEXIST))
		refuse(set, why != NULL ? why : strerror(error));
	return error != EEXIST;
}

/*
 * Deletes hop `i` of the set, unless that could delete another program's route.
 * A hop that cannot be encoded was never added, and is skipped.
 */
static void
delete_hop(const struct hop_set *set, size_t i)
{
	static struct buf message;
	struct rtsock_route route = request_for(set, i, ROUTE_DELETED);
	int error;

	message.len = 0;
	if (fib_owner_would_delete_foreign(&route) ||
	    rtsock_encode(rtable_layout, &message, &route) != NULL)
		return;
	error = backlog_write(route.table, buf_span(&message));
	if (error != 0 && error != ESRCH)
		warn_refused(set, "delete", strerror(error));
}

/* Returns true if `other` has hop `i` too, with the same type and rtlabel. */
static bool
is_shared(const struct hop_set *set, size_t i, const struct hop_set *other)
{
	for (size_t j = 0; j < other->count; j++)
		if (set->nexthop->type == other->nexthop->type &&
		    set->nexthop->label == other->nexthop->label &&
		    memcmp(&set->hops[i], &other->hops[j],
			sizeof(*set->hops)) == 0)
			return true;
	return false;
}

/*
 * Returns true if a hop of `other` has the gateway of hop `i`. A request to
 * delete that hop could then delete hop `i` instead.
 */
static bool
shares_gateway(const struct hop_set *set, size_t i, const struct hop_set *other)
{
	for (size_t j = 0; j < other->count; j++)
		if (addr_equal(&set->hops[i].gateway, &other->hops[j].gateway))
			return true;
	return false;
}

void
kernel_write(const struct fib_id *fib, const struct prefix *prefix,
    const struct kernel_nexthop *from, const struct kernel_nexthop *to)
{
	struct hop_set old = hop_set_of(fib, prefix, from);
	struct hop_set new = hop_set_of(fib, prefix, to);
	bool deferred[KERNEL_HOPS_MAX] = { false };

	/*
	 * A hop that stays is added again, because it may have been refused
	 * before, or deleted by another program.
	 */
	for (size_t i = 0; i < new.count; i++)
		if (old.count == 0 || is_shared(&new, i, &old))
			add_hop(&new, i);
		else
			deferred[i] = shares_gateway(&new, i, &old) ||
			    !add_hop(&new, i);
	for (size_t i = 0; i < old.count; i++)
		if (!is_shared(&old, i, &new))
			delete_hop(&old, i);
	for (size_t i = 0; i < new.count; i++)
		if (deferred[i] && !add_hop(&new, i))
			refuse(&new, strerror(EEXIST));
}

void
kernel_flush(void)
{
}
