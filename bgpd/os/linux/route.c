/*
 * NLM_F_REPLACE replaces the first route with the prefix and metric, whoever
 * owns it, so it is never used. A change appends the new route behind the old
 * one, and then deletes the old one by its protocol and next hop. So the prefix
 * has a route at every moment.
 *
 * A "plain" route has no next-hop object. IPv6 would merge a plain route with
 * another program's into one ECMP route. So a plain IPv6 route is added only if
 * no route has its prefix and metric, and our old route must be deleted first.
 *
 * Requests are sent in batches, and the kernel replies only to those that fail.
 */
#include <errno.h>

#include "common/log.h"
#include "common/vec.h"
#include "bgpd/os/linux/mpls.h"
#include "bgpd/os/linux/nexthop_object.h"
#include "bgpd/os/linux/route.h"
#include "bgpd/os/linux/route_deps.h"

/*
 * A batch is so small that its error replies fit the receive buffer of an
 * unprivileged socket.
 */
#define BATCH_ROUTES 256

/* This record of a batched request serves to report the request's failure. */
struct request {
	const struct fib_id *fib;
	struct prefix prefix;
	bool adds, by_object;
};

static const struct kernel_ops *ops;
static VEC(const struct fib_id *) claimed;

static struct {
	_Alignas(struct nlmsghdr)
	    uint8_t bytes[BATCH_ROUTES * NETLINK_REQUEST_MAX];
	size_t len;
	struct request requests[BATCH_ROUTES]; /* by sequence number */
	uint32_t count;
} batch;

void
route_init(const struct kernel_ops *callbacks)
{
	ops = callbacks;
}

struct kernel_limits
kernel_limits(void)
{
	return (struct kernel_limits){ .table_max = UINT32_MAX,
		.metric_min = 1,
		.metric_max = UINT32_MAX,
		.paths_max = UINT32_MAX,
		.vpns = VPNS_BY_STACK,
		.has_protocols = true };
}

uint32_t
kernel_table(uint32_t table)
{
	return table != 0 ? table : RT_TABLE_MAIN;
}

static bool
has_fib_in(uint32_t table)
{
	VEC_FOREACH(fib, &claimed)
		if (kernel_table((*fib)->table) == table)
			return true;
	return false;
}

static const struct fib_id *
find_fib(uint32_t table, uint32_t metric)
{
	VEC_FOREACH(fib, &claimed)
		if (kernel_table((*fib)->table) == table &&
		    (*fib)->metric == metric)
			return *fib;
	return NULL;
}

bool
kernel_claim(const struct fib_id *fib)
{
	static struct log_limit limit;

	if (find_fib(kernel_table(fib->table), fib->metric) != NULL) {
		if (log_allowed(&limit))
			log_warn("two RIBs cannot fill kernel table %u",
			    kernel_table(fib->table));
		return false;
	}
	VEC_PUSH(&claimed, fib);
	kernel_refresh(LIST_ALL);
	return true;
}

void
kernel_release(const struct fib_id *fib)
{
	kernel_flush();
	for (size_t i = 0; i < claimed.count; i++)
		if (claimed.items[i] == fib)
			VEC_SWAP_OUT(&claimed, i);
}

bool
kernel_has_foreign_route(const struct fib_id *fib UNUSED,
    const struct prefix *prefix UNUSED)
{
	return false;
}

static struct addr
read_gateway(unsigned int af, const struct span *attrs, uint32_t ifindex)
{
	struct cursor via = cursor_on(attrs[RTA_VIA]);
	struct rtvia header;

	if (get_bytes(&via, &header, sizeof(header)))
		return netlink_addr(header.rtvia_family, cursor_rest(&via),
		    ifindex);
	return netlink_addr(af, attrs[RTA_GATEWAY], ifindex);
}

/*
 * Reads the route's realm as its rtlabel. The upper half of RTA_FLOW is the
 * source realm, which is ignored.
 */
static void
read_realm(struct kernel_route *route, const struct span *attrs)
{
	uint32_t realm = netlink_u32(attrs[RTA_FLOW]) & UINT16_MAX;

	if (route->label == 0 && realm >> LABEL_BITS == 0)
		route->label = realm;
}

static void
add_hop(struct kernel_route *route, struct kernel_hop *hops,
    const struct span *attrs, uint32_t ifindex, unsigned int flags)
{
	struct kernel_hop hop = { read_gateway(route->prefix.af, attrs,
				      ifindex),
		ifindex, .onlink = (flags & RTNH_F_ONLINK) != 0 };

	route_deps_note_link(ifindex); /* a dead hop can revive */
	if (!(flags & RTNH_F_DEAD) && route->hop_count < KERNEL_HOPS_MAX &&
	    mpls_read(&hop, attrs[RTA_ENCAP_TYPE], attrs[RTA_ENCAP]))
		hops[route->hop_count++] = hop;
}

static void
read_multipath(struct kernel_route *route, struct kernel_hop *hops,
    struct span list)
{
	struct cursor c = cursor_on(list);
	struct span attrs[RTA_ENCAP + 1];
	struct rtnexthop nh;

	while (get_bytes(&c, &nh, sizeof(nh)) && nh.rtnh_len >= sizeof(nh)) {
		netlink_attributes(get_cursor(&c, nh.rtnh_len - sizeof(nh)),
		    attrs, nitems(attrs));
		read_realm(route, attrs);
		add_hop(route, hops, attrs, nh.rtnh_ifindex, nh.rtnh_flags);
	}
}

/*
 * Marks the hops without a gateway as onlink, if the route is IPv4 and its
 * scope is wider than a link. Linux accepts an IPv4 gateway only if a route of
 * link scope covers it, or if the request has RTNH_F_ONLINK.
 */
static void
mark_onlink(const struct kernel_route *route, struct kernel_hop *hops,
    uint8_t scope)
{
	if (route->prefix.af != AF_INET || scope >= RT_SCOPE_LINK)
		return;
	for (uint32_t i = 0; i < route->hop_count; i++)
		if (hops[i].gateway.af == AF_UNSPEC)
			hops[i].onlink = true;
}

static void
read_hops(struct kernel_route *route, struct kernel_hop *hops,
    const struct span *attrs, unsigned int flags)
{
	uint32_t ifindex = netlink_u32(attrs[RTA_OIF]);

	if (attrs[RTA_MULTIPATH].data != NULL)
		read_multipath(route, hops, attrs[RTA_MULTIPATH]);
	else if (ifindex != 0)
		add_hop(route, hops, attrs, ifindex, flags);
	else /* only an object id: net.ipv4.nexthop_compat_mode is off */
		nexthop_object_expand(route, hops);
}

/*
 * Stores the route's type. Returns false for a type that is of no concern, such
 * as local, broadcast or multicast.
 */
static bool
read_type(const struct rtmsg *rtm, uint8_t *type)
{
	switch (rtm->rtm_type) {
	case RTN_UNICAST:
		*type = ROUTE_FORWARD;
		return true;
	case RTN_BLACKHOLE:
		*type = ROUTE_BLACKHOLE;
		return true;
	case RTN_UNREACHABLE:
	case RTN_PROHIBIT:
	case RTN_THROW:
		*type = ROUTE_REJECT;
		return true;
	default:
		return false;
	}
}

static enum route_origin
origin_of(const struct kernel_route *route, uint8_t protocol)
{
	if (protocol == RTPROT_BGP || protocol == ops->protocols->current)
		return ROUTE_OTHER_BGP;
	if ((protocol == RTPROT_KERNEL || protocol == RTPROT_RA) &&
	    route->type == ROUTE_FORWARD &&
	    (route->hop_count == 0 || route->hops[0].gateway.af == AF_UNSPEC))
		return ROUTE_CONNECTED;
	return ROUTE_STATIC;
}

void
route_read(const struct nlmsghdr *msg, enum route_event event)
{
	struct kernel_hop hops[KERNEL_HOPS_MAX];
	struct kernel_route route = { .hops = hops };
	struct span attrs[RTA_NH_ID + 1];
	struct addr destination;
	struct rtmsg rtm;
	uint32_t table;
	bool ours;

	if (!netlink_parse(msg, &rtm, sizeof(rtm), attrs, nitems(attrs)) ||
	    af_size(rtm.rtm_family) == 0 || (rtm.rtm_flags & RTM_F_CLONED))
		return;
	table = netlink_u32(attrs[RTA_TABLE]);
	route.metric = netlink_u32(attrs[RTA_PRIORITY]);
	route.object = netlink_u32(attrs[RTA_NH_ID]);
	route.table = table == RT_TABLE_MAIN ? 0 : table;
	route.fib_id = find_fib(table, route.metric);
	route.protocol = rtm.rtm_protocol;
	route.is_throw = rtm.rtm_type == RTN_THROW;
	route.by_program = event != ROUTE_LISTED && netlink_is_by_program(msg);
	ours = route.fib_id != NULL &&
	    isset(ops->protocols->in_use, rtm.rtm_protocol);
	nexthop_object_note_use(route.object, ours);

	/* A route for one TOS or source prefix cannot resolve a next hop. */
	if ((table != RT_TABLE_MAIN && !has_fib_in(table)) ||
	    rtm.rtm_tos != 0 || rtm.rtm_src_len != 0 ||
	    !read_type(&rtm, &route.type))
		return;
	destination = netlink_addr(rtm.rtm_family, attrs[RTA_DST], 0);
	destination.af = rtm.rtm_family;
	route.prefix = prefix_make(&destination, rtm.rtm_dst_len);
	read_realm(&route, attrs);
	if (route.type == ROUTE_FORWARD)
		read_hops(&route, hops, attrs, rtm.rtm_flags);
	mark_onlink(&route, hops, rtm.rtm_scope);
	route.origin = ours ? ROUTE_OURS : origin_of(&route, rtm.rtm_protocol);
	route_deps_note_route(&route, rtm.rtm_protocol,
	    netlink_addr(rtm.rtm_family, attrs[RTA_PREFSRC], 0));
	ops->route(&route, event);
}

/*
 * Returns true if the error means that the kernel is already in the state that
 * the request asked for.
 */
static bool
is_harmless(bool adds, int error)
{
	if (adds)
		return error == EEXIST;
	return error == ESRCH || error == ENOENT || error == ENODEV ||
	    error == EINVAL; /* its object is gone */
}

static void
on_refusal(const struct nlmsghdr *msg)
{
	static struct log_limit limit;
	const struct request *r;
	const char *text;
	int error, priority;

	if (msg->nlmsg_type != NLMSG_ERROR || msg->nlmsg_seq >= batch.count)
		return;
	r = &batch.requests[msg->nlmsg_seq];
	error = netlink_error(msg, &text);
	if (is_harmless(r->adds, error))
		return;

	/*
	 * Linux deletes a next-hop object along with its link, a moment before
	 * we learn of either. So refusals of routes that use that object are
	 * expected.
	 */
	priority = r->by_object && error == EINVAL ? LOG_DEBUG : LOG_WARNING;
	if ((priority != LOG_DEBUG || log_is_verbose()) && log_allowed(&limit))
		log_at(priority, "the kernel refuses to %s %s: %s",
		    r->adds ? "add" : "delete", PREFIX_TEXT(&r->prefix), text);
	if (r->adds)
		ops->refused(r->fib, &r->prefix);
}

void
kernel_flush(void)
{
	int error;

	if (batch.count == 0)
		return;
	if (netlink_send(&netlink_commands, batch.bytes, batch.len) != 0)
		kernel_refresh(LIST_ALL); /* to see what was written */

	do {
		if ((error = netlink_read(&netlink_commands, on_refusal)) ==
		    ENOBUFS)
			kernel_refresh(LIST_ALL); /* error replies were lost */
	} while (error == 0 || error == ENOBUFS);
	batch.len = batch.count = 0;
}

/*
 * Appends the gateway, as RTA_VIA if its family is not the route's (RFC 8950).
 */
static void
put_gateway(struct nlmsghdr *msg, unsigned int af, const struct addr *gateway)
{
	struct {
		sa_family_t family;
		uint8_t bytes[sizeof(gateway->bytes)];
	} via = { gateway->af, { 0 } };

	if (gateway->af == af) {
		netlink_put_addr(msg, RTA_GATEWAY, gateway);
	} else if (gateway->af != AF_UNSPEC) {
		memcpy(via.bytes, gateway->bytes, sizeof(via.bytes));
		mnl_attr_put(msg, RTA_VIA,
		    sizeof(via.family) + af_size(gateway->af), &via);
	}
}

/* Appends one request to the batch, and sends the batch if it is full. */
static void
request(uint16_t type, uint16_t flags, const struct fib_id *fib,
    const struct prefix *prefix, const struct kernel_nexthop *nexthop)
{
	static const uint8_t types[] = {
		[ROUTE_FORWARD] = RTN_UNICAST,
		[ROUTE_BLACKHOLE] = RTN_BLACKHOLE,
		[ROUTE_REJECT] = RTN_UNREACHABLE,
	};
	bool adds = type == RTM_NEWROUTE;
	struct nlmsghdr *msg;
	struct rtmsg *rtm;

	msg = netlink_begin(batch.bytes + batch.len, type, flags, sizeof(*rtm));
	rtm = mnl_nlmsg_get_payload(msg);
	*rtm = (struct rtmsg){
		.rtm_family = prefix->af,
		.rtm_dst_len = prefix->len,
		.rtm_protocol = nexthop->protocol,
		.rtm_scope = adds ? RT_SCOPE_UNIVERSE : RT_SCOPE_NOWHERE,
		.rtm_type = types[nexthop->type],
		.rtm_flags = adds && nexthop->hop.onlink ? RTNH_F_ONLINK : 0,
	};
	mnl_attr_put(msg, RTA_DST, af_size(prefix->af), prefix->bytes);
	mnl_attr_put_u32(msg, RTA_TABLE, kernel_table(fib->table));
	mnl_attr_put_u32(msg, RTA_PRIORITY, fib->metric);
	if (nexthop->object != 0)
		mnl_attr_put_u32(msg, RTA_NH_ID, nexthop->object);
	if (nexthop->hop.ifindex != 0)
		mnl_attr_put_u32(msg, RTA_OIF, nexthop->hop.ifindex);
	if (nexthop->label != 0)
		mnl_attr_put_u32(msg, RTA_FLOW, nexthop->label);
	put_gateway(msg, prefix->af, &nexthop->hop.gateway);
	mpls_put(msg, RTA_ENCAP_TYPE, RTA_ENCAP, &nexthop->hop);
	if (adds && nexthop->hop.ifindex != 0)
		route_deps_note_plain_route(nexthop->hop.ifindex);

	msg->nlmsg_seq = batch.count;
	batch.len += msg->nlmsg_len;
	batch.requests[batch.count] = (struct request){ fib, *prefix, adds,
		nexthop->object != 0 };
	if (++batch.count == BATCH_ROUTES)
		kernel_flush();
}

static bool
is_plain_ipv6(const struct prefix *prefix, const struct kernel_nexthop *nexthop)
{
	return prefix->af == AF_INET6 && nexthop != NULL &&
	    nexthop->object == 0;
}

/*
 * Returns true if a request to delete one of these routes could delete the
 * other. A deletion matches the rtlabel only of a route that forwards.
 */
static bool
look_alike(const struct kernel_nexthop *a, const struct kernel_nexthop *b)
{
	return a != NULL && b != NULL && a->type == b->type &&
	    a->type != ROUTE_FORWARD;
}

void
kernel_write(const struct fib_id *fib, const struct prefix *prefix,
    const struct kernel_nexthop *from, const struct kernel_nexthop *to)
{
	bool exclusive = is_plain_ipv6(prefix, to);
	bool delete_first = exclusive || is_plain_ipv6(prefix, from) ||
	    look_alike(from, to);

	if (from != NULL && delete_first)
		request(RTM_DELROUTE, 0, fib, prefix, from);
	if (to != NULL)
		request(RTM_NEWROUTE,
		    NLM_F_CREATE | (exclusive ? NLM_F_EXCL : NLM_F_APPEND), fib,
		    prefix, to);
	if (from != NULL && !delete_first)
		request(RTM_DELROUTE, 0, fib, prefix, from);
}
