/*
 * This file encodes routing socket requests. rtsock.h describes their format.
 */
#include "bgpd/os/bsd/wire/rtsock.h"

struct request {
	const struct rtsock_layout *layout;
	struct buf *out;

	/* This mask has the sockaddrs so far, which must be added in order. */
	uint32_t present;
};

static void
set16(uint8_t *at, uint16_t value)
{
	memcpy(at, &value, sizeof(value));
}

static void
set32(uint8_t *at, uint32_t value)
{
	memcpy(at, &value, sizeof(value));
}

static uint8_t *
put_zeros(struct buf *out, size_t len)
{
	return memset(buf_extend(out, len), 0, len);
}

static uint8_t *
put_sockaddr(struct request *r, unsigned int which, uint8_t family, size_t len)
{
	uint8_t *sockaddr = put_zeros(r->out, roundup(len, sizeof(long)));

	r->present |= 1U << which;
	sockaddr[0] = len;
	sockaddr[BSD_FAMILY_AT] = family;
	return sockaddr;
}

static void
put_addr(struct request *r, unsigned int which, struct addr addr)
{
	uint8_t *sockaddr;

	if (addr.af == AF_INET) {
		sockaddr = put_sockaddr(r, which, BSD_AF_INET, BSD_SIN_SIZE);
		memcpy(sockaddr + BSD_SIN_ADDR_AT, addr.bytes, 4);
		return;
	}
	sockaddr = put_sockaddr(r, which, r->layout->af_inet6, BSD_SIN6_SIZE);
	if (!r->layout->embeds_scope)
		set32(sockaddr + BSD_SIN6_SCOPE_AT, addr.scope);
	else if (addr.scope != 0)
		store16(addr.bytes + 2, addr.scope);
	memcpy(sockaddr + BSD_SIN6_ADDR_AT, addr.bytes, 16);
}

/*
 * Appends the netmask. Even a host route needs one, or else OpenBSD would
 * delete the longest match.
 */
static void
put_netmask(struct request *r, const struct prefix *prefix)
{
	struct addr ones = { .af = prefix->af };
	struct prefix mask;

	memset(ones.bytes, 0xff, sizeof(ones.bytes));
	mask = prefix_make(&ones, prefix->len);
	put_addr(r, BSD_RTAX_NETMASK, prefix_addr(&mask));
}

/*
 * Appends the link, the MPLS label and the rtlabel. A deletion needs none of
 * them, because it matches by prefix, priority and gateway.
 */
static void
put_details(struct request *r, const struct rtsock_route *route)
{
	const struct rtsock_layout *l = r->layout;
	uint8_t *sockaddr;

	if (route->hop.ifindex != 0) {
		sockaddr = put_sockaddr(r, BSD_RTAX_IFP, BSD_AF_LINK,
		    l->sockaddr_dl_size);
		set16(sockaddr + BSD_SDL_INDEX_AT, route->hop.ifindex);
	}
	if (route->hop.mpls_count > 0) {
		sockaddr = put_sockaddr(r, BSD_RTAX_SRC, l->af_mpls,
		    BSD_SMPLS_SIZE);
		store32(sockaddr + BSD_SMPLS_LABEL_AT,
		    route->hop.mpls[0] << BSD_MPLS_LABEL_OFFSET);
	}
	if (route->label[0] != '\0') {
		sockaddr = put_sockaddr(r, BSD_RTAX_LABEL, 0, l->label_size);
		memcpy(sockaddr + BSD_LABEL_AT, route->label,
		    strnlen(route->label, sizeof(route->label) - 1));
	}
}

static uint32_t
flags_of(const struct rtsock_layout *l, const struct rtsock_route *route)
{
	static const uint32_t types[] = {
		[ROUTE_BLACKHOLE] = BSD_RTF_BLACKHOLE,
		[ROUTE_REJECT] = BSD_RTF_REJECT,
	};
	uint32_t flags = BSD_RTF_UP | l->mark | l->multipath |
	    types[route->type];

	if (!route->by_tunnel)
		flags |= BSD_RTF_GATEWAY;
	if (route->prefix.len == 8 * af_size(route->prefix.af))
		flags |= BSD_RTF_HOST;
	if (route->hop.mpls_count > 0 && route->event == ROUTE_ADDED)
		flags |= l->mpls;
	return flags;
}

struct addr
rtsock_gateway(const struct rtsock_route *route)
{
	if (route->type == ROUTE_FORWARD)
		return route->hop.gateway;
	if (route->prefix.af == AF_INET)
		return (struct addr){ AF_INET, .bytes = { 127, 0, 0, 1 } };
	return (struct addr){ AF_INET6, .bytes = { [15] = 1 } };
}

/* Returns why this system cannot have the route, or NULL if it can. */
static const char *
unsupported(const struct rtsock_layout *l, const struct rtsock_route *route)
{
	unsigned int af = rtsock_gateway(route).af;

	if (af == AF_UNSPEC)
		return "it has no gateway";
	if (af != route->prefix.af && !(af == AF_INET6 && l->ipv4_over_ipv6))
		return "this system takes no gateway of that family for it";
	if (route->hop.mpls_count > 0 && l->mpls == 0)
		return "this system has no MPLS";
	if (route->hop.mpls_count > 1)
		return "a route can push only one MPLS label on this system";
	if (route->label[0] != '\0' && l->label_size == 0)
		return "routes have no rtlabel on this system";
	return NULL;
}

const char *
rtsock_encode(const struct rtsock_layout *l, struct buf *out,
    const struct rtsock_route *route)
{
	const char *problem = unsupported(l, route);
	bool adds = route->event == ROUTE_ADDED;
	uint32_t flags = flags_of(l, route);
	struct request r = { l, out, 0 };
	size_t start = out->len;
	uint8_t *header;

	if (problem != NULL)
		return problem;
	put_zeros(out, l->route.size);
	put_addr(&r, BSD_RTAX_DST,
	    route->destination.af != AF_UNSPEC ? route->destination :
						 prefix_addr(&route->prefix));
	put_addr(&r, BSD_RTAX_GATEWAY, rtsock_gateway(route));
	put_netmask(&r, &route->prefix);
	if (adds)
		put_details(&r, route);

	header = out->data + start;
	set16(header, out->len - start);
	header[BSD_VERSION_AT] = BSD_RTM_VERSION;
	header[BSD_TYPE_AT] = adds ? BSD_RTM_ADD : BSD_RTM_DELETE;
	set32(header + l->route.addrs_at, r.present);
	set32(header + l->route.flags_at, flags);
	if (l->route.size_at != 0)
		set16(header + l->route.size_at, l->route.size);
	if (l->route.table_at != 0)
		set16(header + l->route.table_at, route->table);
	if (l->priority_at != 0)
		header[l->priority_at] = route->priority;
	if (flags & l->mpls)
		header[l->mpls_at] = BSD_MPLS_OP_PUSH;
	return NULL;
}
