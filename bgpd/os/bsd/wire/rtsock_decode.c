/*
 * This file decodes routing socket messages. rtsock.h describes their format.
 */
#include "bgpd/os/bsd/wire/rtsock.h"

/* This is a message split into parts. An absent sockaddr has NULL data. */
struct parts {
	const struct rtsock_layout *layout;
	uint8_t type;
	struct span header, sockaddrs[32];
	uint32_t index, table, flags;
	const char *problem; /* the first error found, or NULL */
};

static void
fail(struct parts *p, const char *problem)
{
	if (p->problem == NULL)
		p->problem = problem;
}

static struct cursor
cursor_at(struct span s, size_t offset)
{
	struct cursor c = cursor_on(s);

	get_span(&c, offset);
	return c;
}

static uint32_t
get_native(struct cursor *c, size_t size)
{
	uint16_t half;
	uint32_t word;

	if (size == sizeof(word))
		return get_bytes(c, &word, size) ? word : 0;
	if (size == sizeof(half))
		return get_bytes(c, &half, size) ? half : 0;
	return get8(c);
}

/*
 * Returns the number of `size` bytes at the offset, in host byte order. A
 * sockaddr may end early, and what it leaves out is zero.
 */
static uint32_t
number_at(struct span s, size_t offset, size_t size)
{
	struct cursor c = cursor_at(s, offset);

	return get_native(&c, size);
}

/* Returns a field of the header, or 0 for the offset 0, which means none. */
static uint32_t
field(struct parts *p, size_t offset, size_t size)
{
	if (offset + size > p->header.len)
		fail(p, "its header is too short");
	return offset != 0 ? number_at(p->header, offset, size) : 0;
}

static void
take_header(struct parts *p, const struct rtsock_header *h, struct cursor *c)
{
	size_t size = h->size;

	if (h->size_at != 0)
		size = number_at(cursor_rest(c), h->size_at, 2);
	p->header = get_span(c, size);
	p->index = field(p, h->index_at, 2);
	p->table = field(p, h->table_at, 2);
	p->flags = field(p, h->flags_at, 4);
}

/*
 * Splits off the sockaddrs that the header names. A sockaddr of length 0 still
 * takes up a long, and the last one may lack its padding.
 */
static void
take_sockaddrs(struct parts *p, const struct rtsock_header *h, struct cursor *c)
{
	uint32_t present = field(p, h->addrs_at, 4);

	for (size_t i = 0; i < nitems(p->sockaddrs) && p->problem == NULL;
	     i++) {
		size_t len = number_at(cursor_rest(c), 0, 1), padding;

		if (!(present >> i & 1))
			continue;
		if (MAX(len, 1) > c->left)
			fail(p, "an address runs past its end");
		p->sockaddrs[i] = get_span(c, len);
		padding = roundup(MAX(len, 1), sizeof(long)) - len;
		get_span(c, MIN(padding, c->left));
	}
}

static unsigned int
family_of(struct span sockaddr)
{
	return number_at(sockaddr, BSD_FAMILY_AT, 1);
}

/*
 * Sets the scope of a link-local address. Either system may give it in
 * sin6_scope_id or embed it in the address; otherwise it is the message's link.
 */
static void
find_scope(const struct parts *p, struct span sockaddr, struct addr *addr)
{
	addr->scope = number_at(sockaddr, BSD_SIN6_SCOPE_AT, 4);
	if (addr->scope == 0)
		addr->scope = load16(addr->bytes + 2);
	if (addr->scope == 0)
		addr->scope = p->index;
	store16(addr->bytes + 2, 0);
}

static struct cursor
address_in(struct span sockaddr, unsigned int af)
{
	return cursor_at(sockaddr,
	    af == AF_INET ? BSD_SIN_ADDR_AT : BSD_SIN6_ADDR_AT);
}

/* Returns the address in a sockaddr, or AF_UNSPEC if it is not IPv4 or IPv6. */
static struct addr
read_addr(struct parts *p, size_t which)
{
	struct span sockaddr = p->sockaddrs[which];
	struct addr addr = { 0 };
	struct cursor c;

	if (family_of(sockaddr) == BSD_AF_INET)
		addr.af = AF_INET;
	else if (family_of(sockaddr) == p->layout->af_inet6)
		addr.af = AF_INET6;
	else
		return addr;
	c = address_in(sockaddr, addr.af);
	if (!get_bytes(&c, addr.bytes, af_size(addr.af)))
		fail(p, "an address is too short for its family");
	if (addr_is_link_local(&addr))
		find_scope(p, sockaddr, &addr);
	return addr;
}

/*
 * Returns the prefix length. A netmask may leave out its trailing zeros, and
 * its family cannot be trusted.
 */
static unsigned int
read_netmask(struct parts *p, unsigned int af)
{
	struct cursor c = address_in(p->sockaddrs[BSD_RTAX_NETMASK], af);
	unsigned int bits = 8 * af_size(af), len = 0;
	uint8_t octet = 0;

	if (p->sockaddrs[BSD_RTAX_NETMASK].data == NULL)
		return bits;
	for (unsigned int i = 0; i < bits; i++) {
		if (i % 8 == 0)
			octet = get8(&c);
		if ((octet & 0x80 >> i % 8) && len++ != i)
			fail(p, "its netmask has a gap");
	}
	return len;
}

static uint32_t
link_index_in(struct span sockaddr)
{
	if (family_of(sockaddr) != BSD_AF_LINK)
		return 0;
	return number_at(sockaddr, BSD_SDL_INDEX_AT, 2);
}

static void
read_mpls(struct parts *p, struct kernel_hop *hop)
{
	struct span sockaddr = p->sockaddrs[BSD_RTAX_SRC];
	struct cursor c = cursor_at(sockaddr, BSD_SMPLS_LABEL_AT);
	uint32_t label = get32(&c) >> BSD_MPLS_LABEL_OFFSET;

	if (family_of(sockaddr) != p->layout->af_mpls ||
	    field(p, p->layout->mpls_at, 1) != BSD_MPLS_OP_PUSH)
		return;
	if (c.overrun)
		fail(p, "an address is too short for its family");
	else if (label != BSD_MPLS_LABEL_IMPLNULL)
		hop->mpls[hop->mpls_count++] = label;
}

/*
 * Reads the next hop. If the route has no gateway, the gateway sockaddr names
 * our own end of the link, and is ignored.
 */
static void
read_hop(struct parts *p, struct rtsock_route *route)
{
	route->hop.ifindex = p->index;
	if (p->flags & p->layout->mpls) {
		read_mpls(p, &route->hop);
		route->by_tunnel = !(p->flags & BSD_RTF_GATEWAY);
	}
	if ((p->flags & BSD_RTF_GATEWAY) || route->by_tunnel)
		route->hop.gateway = read_addr(p, BSD_RTAX_GATEWAY);
}

static void
read_text(struct cursor c, char *to, size_t size)
{
	get_bytes(&c, to, MIN(c.left, size - 1));
}

/*
 * Returns true for a route that is to be ignored. That includes a pinned static
 * host route without a gateway, by which FreeBSD leads one of its own addresses
 * to the loopback interface.
 */
static bool
is_unwanted(const struct parts *p)
{
	uint32_t own = p->layout->pinned | BSD_RTF_HOST | BSD_RTF_STATIC;

	return (p->flags & p->layout->unwanted) ||
	    (p->layout->pinned != 0 &&
		(p->flags & (own | BSD_RTF_GATEWAY)) == own);
}

static enum rtsock_kind
read_route(struct parts *p, struct cursor *c, struct rtsock_route *route)
{
	static const enum route_event events[] = {
		[BSD_RTM_ADD] = ROUTE_ADDED,
		[BSD_RTM_DELETE] = ROUTE_DELETED,
		[BSD_RTM_CHANGE] = ROUTE_REPLACED,
		[BSD_RTM_GET] = ROUTE_LISTED,
	};
	const struct rtsock_layout *l = p->layout;
	struct addr destination;

	/* Any program's failed request is echoed as it was sent. */
	take_header(p, &l->route, c);
	if (field(p, l->errno_at, 4) != 0 || is_unwanted(p))
		return RTSOCK_OTHER;
	take_sockaddrs(p, &l->route, c);
	if (p->index == 0)
		p->index = link_index_in(p->sockaddrs[BSD_RTAX_IFP]);
	if (p->index == 0)
		p->index = link_index_in(p->sockaddrs[BSD_RTAX_GATEWAY]);
	if ((destination = read_addr(p, BSD_RTAX_DST)).af == AF_UNSPEC)
		return RTSOCK_OTHER;

	route->event = events[p->type];
	route->prefix = p->flags & BSD_RTF_HOST ?
	    prefix_of_host(&destination) :
	    prefix_make(&destination, read_netmask(p, destination.af));
	route->is_marked = p->flags & l->mark;
	route->is_static = p->flags & BSD_RTF_STATIC;
	route->table = p->table;
	route->priority = field(p, l->priority_at, 1) & BSD_RTP_MASK;
	route->pid = field(p, l->pid_at, 4);
	read_text(cursor_at(p->sockaddrs[BSD_RTAX_LABEL], BSD_LABEL_AT),
	    route->label, sizeof(route->label));
	if (p->flags & BSD_RTF_BLACKHOLE)
		route->type = ROUTE_BLACKHOLE;
	else if (p->flags & BSD_RTF_REJECT)
		route->type = ROUTE_REJECT;
	else
		read_hop(p, route);
	return RTSOCK_ROUTE;
}

static enum rtsock_kind
read_link(struct parts *p, struct cursor *c, struct rtsock_link *link)
{
	struct cursor data;
	struct span sockaddr;
	unsigned int state;

	take_header(p, &p->layout->link, c);
	take_sockaddrs(p, &p->layout->link, c);
	state = field(p, p->layout->link_state_at, 1);
	link->info.index = p->index;
	link->info.up = p->flags & BSD_IFF_UP;
	link->info.carrier = state == BSD_LINK_STATE_UNKNOWN ||
	    state >= p->layout->link_state_up;
	link->info.loopback = p->flags & BSD_IFF_LOOPBACK;
	link->is_point_to_point = p->flags & BSD_IFF_POINTOPOINT;
	link->domain = p->table;

	sockaddr = p->sockaddrs[BSD_RTAX_IFP];
	if (family_of(sockaddr) != BSD_AF_LINK)
		return RTSOCK_LINK;
	data = cursor_at(sockaddr, BSD_SDL_DATA_AT);
	read_text(get_cursor(&data, number_at(sockaddr, BSD_SDL_NLEN_AT, 1)),
	    link->info.name, sizeof(link->info.name));
	if (data.overrun)
		fail(p, "a link's name runs past its address");
	return RTSOCK_LINK;
}

/*
 * Reads an interface address. The IPv4 far end of a point-to-point link gets
 * only a host route from the kernel, whatever the netmask.
 */
static enum rtsock_kind
read_address(struct parts *p, struct cursor *c, struct rtsock_address *address)
{
	struct addr own, other;
	unsigned int len;

	take_header(p, &p->layout->address, c);
	take_sockaddrs(p, &p->layout->address, c);
	if ((own = read_addr(p, BSD_RTAX_IFA)).af == AF_UNSPEC)
		return RTSOCK_OTHER;
	other = read_addr(p, BSD_RTAX_BRD);
	if (other.af != own.af || addr_is_zero(&other))
		other = own;
	len = read_netmask(p, own.af);
	address->info = (struct kernel_address){ p->index, own,
		prefix_make(&own, len) };
	if (own.af == AF_INET && !addr_equal(&other, &own))
		address->far_end = prefix_of_host(&other);
	else
		address->far_end = prefix_make(&other, len);
	address->present = p->type == BSD_RTM_NEWADDR;
	return RTSOCK_ADDRESS;
}

static enum rtsock_kind
read_body(struct parts *p, struct cursor *c, struct rtsock_message *msg)
{
	switch (p->type) {
	case BSD_RTM_ADD:
	case BSD_RTM_DELETE:
	case BSD_RTM_CHANGE:
	case BSD_RTM_GET:
		return read_route(p, c, &msg->route);
	case BSD_RTM_IFINFO:
		return read_link(p, c, &msg->link);
	case BSD_RTM_NEWADDR:
	case BSD_RTM_DELADDR:
		return read_address(p, c, &msg->address);
	default:
		if (p->type == p->layout->announce_type)
			return RTSOCK_ANNOUNCEMENT;
		if (p->type == p->layout->desync_type && p->type != 0)
			return RTSOCK_LOSS;
		return RTSOCK_OTHER;
	}
}

const char *
rtsock_decode(const struct rtsock_layout *layout, struct cursor *all,
    struct rtsock_message *msg)
{
	size_t len = number_at(cursor_rest(all), 0, 2);
	struct parts p = { .layout = layout };
	enum rtsock_kind kind;
	struct cursor c;

	memset(msg, 0, sizeof(*msg));
	if (len <= BSD_TYPE_AT || len > all->left) {
		get_span(all, all->left);
		return "its length is wrong";
	}
	c = get_cursor(all, len);
	if (number_at(cursor_rest(&c), BSD_VERSION_AT, 1) != BSD_RTM_VERSION)
		return "its version is unknown";
	p.type = number_at(cursor_rest(&c), BSD_TYPE_AT, 1);
	kind = read_body(&p, &c, msg);
	if (p.problem == NULL)
		msg->kind = kind;
	return p.problem;
}
