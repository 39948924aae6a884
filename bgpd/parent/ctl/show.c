/*
 * A long answer is sent in slices. Between slices it keeps only a key or a
 * position, never a pointer, so the tables may change in the meantime.
 */
#include "common/control/kernel.h"
#include "common/heap.h"
#include "common/wire/family.h"
#include "bgpd/ctl_commands.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/ctl/couple.h"
#include "bgpd/parent/ctl/explain_fib.h"
#include "bgpd/parent/ctl/show.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/reload/graceful_restart.h"
#include "bgpd/parent/reload/reload.h"

/*
 * The state of one `show fib`. For each address family, the walk gathers the
 * prefixes in a heap and then shows them in order.
 */
struct fib_walk {
	struct ctl_request request;
	enum { GATHER_OURS, GATHER_OTHERS, SHOW } stage;
	uint8_t af;

	/* The position for fib_step(), which walks our own routes. */
	uint32_t position;

	/*
	 * This is the last prefix that was gathered from other programs' routes
	 * or, in the SHOW stage, that was shown.
	 */
	struct prefix walked;

	struct heap keys;
};

struct nexthop_walk {
	struct addr addr;
	uint32_t id;
	uint8_t af;
};

static const uint16_t type_flags[] = {
	[ROUTE_BLACKHOLE] = FIB_BLACKHOLE,
	[ROUTE_REJECT] = FIB_REJECT,
};

static struct ctl_interface
describe_interface(uint32_t index)
{
	const struct kernel_link *link = interface_find(index);
	struct ctl_interface out = { 0 };

	if (link == NULL)
		return out;
	strlcpy(out.name, link->name, sizeof(out.name));
	out.index = index;
	out.is_up = link->up;
	out.has_link = link->carrier;
	out.nexthop_ok = interface_is_usable(index);
	return out;
}

static void
describe_hop(struct ctl_fib *out, const struct kernel_hop *hop)
{
	out->gateway = hop->gateway;
	memcpy(out->interface, describe_interface(hop->ifindex).name,
	    sizeof(out->interface));
}

static struct ctl_fib
describe_foreign(const struct kernel_route *route)
{
	const struct kernel_hop *hop = kroute_usable_hop(route);
	struct ctl_fib out = { route->prefix, type_flags[route->type],
		.priority = route->metric };

	out.flags |= kroute_origin(route) == ROUTE_CONNECTED ? FIB_CONNECTED :
							       FIB_STATIC;
	if (!kroute_is_up(route))
		out.flags |= FIB_DOWN;
	if (route->hop_count > 0)
		describe_hop(&out, hop != NULL ? hop : &route->hops[0]);
	return out;
}

static struct ctl_fib
describe_ours(const struct fib_route *route)
{
	const struct nexthop *n = nexthop_at(route->via);
	struct ctl_fib out = { route->prefix, FIB_BGP,
		.priority = fib_metric() };

	out.flags |= type_flags[nexthop_route_type(route->via)];
	if (n != NULL)
		describe_hop(&out, &n->resolved.hop);
	if (route->excluded)
		out.flags |= FIB_DOWN | FIB_EXCLUDED;
	if (route->refused || route->yields ||
	    (n != NULL && !n->resolved.valid))
		out.flags |= FIB_DOWN;
	return out;
}

/*
 * Is the request about the Loc-RIB's table? Only that table is shown with other
 * programs' routes, and with a mark on the routes that resolve next hops.
 */
static bool
is_for_loc_rib(const struct ctl_request *r)
{
	return fib_by_rtable(r->rtable) == fib_by_rtable(0);
}

/*
 * Sends the route if the request's flags select it, and says whether they do.
 */
static bool
send_route(struct client *c, const struct ctl_request *r, struct ctl_fib out)
{
	unsigned int wanted = (r->flags & SHOW_CONNECTED ? FIB_CONNECTED : 0) |
	    (r->flags & SHOW_STATIC ? FIB_STATIC : 0) |
	    (r->flags & SHOW_BGP ? FIB_BGP : 0) |
	    (r->flags & SHOW_NEXTHOP ? FIB_NEXTHOP : 0);

	if (is_for_loc_rib(r) &&
	    nexthop_relies_on(&out.prefix, out.flags & FIB_BGP, out.priority))
		out.flags |= FIB_NEXTHOP;
	if (wanted != 0 && !(out.flags & wanted))
		return false;
	channel_send(client_channel(c), CTL_FIB, 0, &out, sizeof(out));
	return true;
}

/* Sends a prefix's routes in order of metric. Returns whether any was sent. */
static bool
send_prefix(struct client *c, const struct ctl_request *r,
    const struct prefix *prefix)
{
	const struct kernel_route *other = is_for_loc_rib(r) ?
	    kroute_first(prefix) :
	    NULL;
	struct fib_route ours;
	bool any = false;

	for (; other != NULL && other->metric <= fib_metric();
	     other = kroute_next(other))
		any |= send_route(c, r, describe_foreign(other));
	if (fib_find(fib_by_rtable(r->rtable), prefix, &ours))
		any |= send_route(c, r, describe_ours(&ours));
	for (; other != NULL; other = kroute_next(other))
		any |= send_route(c, r, describe_foreign(other));
	return any;
}

static void
gather(struct fib_walk *walk, const struct prefix *prefix)
{
	uint8_t key[KEY_MAX];

	if (walk->request.match == LOOKUP_OR_LONGER &&
	    !prefix_covers(&walk->request.prefix, prefix))
		return;
	key_from_prefix(prefix, key);
	heap_push(&walk->keys, key);
}

static void
begin_family(struct fib_walk *walk, uint8_t af)
{
	walk->stage = GATHER_OURS;
	walk->af = af;
	walk->position = 0;
	walk->walked = (struct prefix){ 0 };
	walk->keys.size = family_unicast(af)->key_size;
}

/* Gathers or shows one prefix. Returns false when the walk is over. */
static bool
step_fib(struct client *c, struct fib_walk *walk)
{
	const struct ctl_request *r = &walk->request;
	bool ours_wanted = r->flags == 0 ||
	    (r->flags & (SHOW_BGP | SHOW_NEXTHOP));
	struct prefix prefix;
	uint8_t key[KEY_MAX];

	if (walk->stage == GATHER_OURS) {
		if (ours_wanted &&
		    fib_step(fib_by_rtable(r->rtable), walk->af,
			&walk->position, &prefix))
			gather(walk, &prefix);
		else
			walk->stage = GATHER_OTHERS;
	} else if (walk->stage == GATHER_OTHERS) {
		if (!kroute_step(&walk->walked)) {
			walk->stage = SHOW;
			walk->walked = (struct prefix){ 0 };
		} else if (walk->walked.af == walk->af) {
			gather(walk, &walk->walked);
		}
	} else if (heap_pop(&walk->keys, key)) {
		prefix = key_to_prefix(family_unicast(walk->af), key);
		if (prefix_compare(&prefix, &walk->walked) != 0)
			send_prefix(c, r, &prefix);
		walk->walked = prefix;
	} else if (walk->af == AF_INET && r->af == AF_UNSPEC) {
		begin_family(walk, AF_INET6);
	} else {
		return false;
	}
	return true;
}

static bool
more_fib(struct client *c, void *state)
{
	struct fib_walk *walk = state;

	/* A reload may have removed the table. */
	if (fib_by_rtable(walk->request.rtable) == NULL)
		return false;
	while (step_fib(c, walk))
		if (client_should_yield(c))
			return true;
	return false;
}

static void
release_fib(void *state)
{
	struct fib_walk *walk = state;

	buf_free(&walk->keys.items);
	free(walk);
}

/*
 * Answers a lookup of one prefix, or of those that cover it. There are at most
 * 129 candidates, so each is simply tried.
 */
static void
show_covering(struct client *c, const struct ctl_request *r)
{
	struct addr addr = prefix_addr(&r->prefix);

	for (unsigned int i = 0; i <= r->prefix.len; i++) {
		struct prefix prefix = prefix_make(&addr,
		    r->match == LOOKUP_OR_SHORTER ? i : r->prefix.len - i);
		bool found = send_prefix(c, r, &prefix);

		if (r->match == LOOKUP_EXACT ||
		    (r->match == LOOKUP_LONGEST && found))
			break;
	}
	client_done(c);
}

struct fib *
show_find_table(struct client *c, const struct ctl_request *r)
{
	struct fib *fib = fib_by_rtable(r->rtable);

	if (fib == NULL)
		client_fail(c, "no RIB fills table %u", r->rtable);
	return fib;
}

void
show_tables(struct client *c, const struct ctl_request *r UNUSED)
{
	for (struct fib *fib = NULL; (fib = fib_next(fib)) != NULL;) {
		struct ctl_table out = fib_describe(fib);

		channel_send(client_channel(c), CTL_TABLE, 0, &out,
		    sizeof(out));
	}
	client_done(c);
}

void
show_fib(struct client *c, const struct ctl_request *r)
{
	static const struct client_job job = { more_fib,
		.release = release_fib };
	struct fib_walk *walk;

	if (show_find_table(c, r) == NULL)
		return;
	if (r->match != LOOKUP_NONE && r->match != LOOKUP_OR_LONGER) {
		show_covering(c, r);
		return;
	}
	walk = xcalloc(1, sizeof(*walk));
	walk->request = *r;
	begin_family(walk, r->af != AF_UNSPEC ? r->af : AF_INET);
	client_start(c, &job, walk);
}

static void
send_nexthop(struct client *c, const struct nexthop *n)
{
	struct ctl_nexthop out = { n->addr, n->resolved.valid,
		.interface = describe_interface(n->resolved.hop.ifindex) };
	const struct kernel_route *route = kroute_first(&n->resolved.route);
	struct fib_route ours;

	while (route != NULL && route->metric != n->resolved.route_metric)
		route = kroute_next(route);
	if (n->resolved.by_our_route &&
	    fib_find(fib_by_rtable(0), &n->resolved.route, &ours))
		out.route = describe_ours(&ours);
	else if (!n->resolved.by_our_route && route != NULL)
		out.route = describe_foreign(route);
	if (addr_is_link_local(&n->addr))
		out.interface = describe_interface(n->addr.scope);
	channel_send(client_channel(c), CTL_NEXTHOP, 0, &out, sizeof(out));
}

static bool
more_nexthops(struct client *c, void *state)
{
	struct nexthop_walk *walk = state;
	const struct nexthop *n;

	while ((n = nexthop_after(&walk->addr, walk->id)) != NULL) {
		walk->addr = n->addr;
		walk->id = n->id;
		if (walk->af == AF_UNSPEC || walk->af == n->addr.af)
			send_nexthop(c, n);
		if (client_should_yield(c))
			return true;
	}
	return false;
}

void
show_nexthops(struct client *c, const struct ctl_request *r)
{
	static const struct client_job job = { more_nexthops, .release = free };
	struct nexthop_walk *walk = xcalloc(1, sizeof(*walk));

	walk->af = r->af;
	client_start(c, &job, walk);
}

static bool
more_interfaces(struct client *c, void *state)
{
	const struct kernel_link *link;
	uint32_t *index = state;

	while ((link = interface_after(*index)) != NULL) {
		struct ctl_interface out = describe_interface(link->index);

		*index = link->index;
		channel_send(client_channel(c), CTL_INTERFACE, 0, &out,
		    sizeof(out));
		if (client_should_yield(c))
			return true;
	}
	return false;
}

void
show_interfaces(struct client *c, const struct ctl_request *r UNUSED)
{
	static const struct client_job job = { more_interfaces,
		.release = free };

	client_start(c, &job, xcalloc(1, sizeof(uint32_t)));
}

/* These are all the bgpctl commands that the parent answers. */
const struct client_command parent_commands[] = {
	{ CMD_SHOW_FIB, show_fib, ANY_SOCKET },
	{ CMD_SHOW_NEXTHOP, show_nexthops, ANY_SOCKET },
	{ CMD_SHOW_INTERFACES, show_interfaces, ANY_SOCKET },
	{ CMD_SHOW_TABLES, show_tables, ANY_SOCKET },
	{ CMD_EXPLAIN_KERNEL, explain_fib_serve, UNRESTRICTED_ONLY },
	{ CMD_FIB_COUPLE, couple_serve, UNRESTRICTED_ONLY },
	{ CMD_FIB_DECOUPLE, couple_serve, UNRESTRICTED_ONLY },
	{ CMD_RELOAD, reload_serve, UNRESTRICTED_ONLY },
	{ CMD_RELOAD_DRY_RUN, reload_serve, UNRESTRICTED_ONLY },
	{ CMD_CONFIRM, reload_serve, UNRESTRICTED_ONLY },
	{ CMD_LOG_VERBOSE, graceful_restart_serve_log, UNRESTRICTED_ONLY },
	{ CMD_LOG_BRIEF, graceful_restart_serve_log, UNRESTRICTED_ONLY },
	{ CMD_STOP_GRACEFULLY, graceful_restart_serve_stop, UNRESTRICTED_ONLY },
	{ 0 },
};
