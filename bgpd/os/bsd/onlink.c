/*
 * OpenBSD's rtm_output() begins an RTM_ADD with a longest match on the
 * destination, and ignores the netmask. If that finds the on-link route to a
 * gateway in use (RTF_CACHED), it changes that route and adds none. For a
 * tunnel's peer it reports success, and for an ARP or NDP entry EINVAL.
 *
 * The kernel applies the netmask later, so any address within the prefix can be
 * the destination. No message tells when RTF_CACHED changes, so the kernel is
 * asked, but only about addresses that an on-link route covers.
 */
#include <sys/tree.h>

#include <stdlib.h>

#include "bgpd/os/bsd/onlink.h"
#include "bgpd/os/bsd/rtable.h"

/* So many addresses are tried after the first of the prefix. */
#define ALTERNATIVES_MAX 4

struct onlink {
	RB_ENTRY(onlink) entry;
	uint32_t rtable;
	struct prefix prefix;
	uint32_t priority, ifindex;
	bool listed;
};

static int
compare_numbers(uint32_t a, uint32_t b)
{
	return COMPARE(a, b);
}

static int
compare(const struct onlink *a, const struct onlink *b)
{
	int order = compare_numbers(a->rtable, b->rtable);

	if (order == 0)
		order = prefix_compare(&a->prefix, &b->prefix);
	if (order == 0)
		order = compare_numbers(a->priority, b->priority);
	if (order == 0)
		order = compare_numbers(a->ifindex, b->ifindex);
	return order;
}

static RB_HEAD(onlink_tree, onlink) routes;
RB_GENERATE_INTERNAL(onlink_tree, onlink, entry, compare, UNUSED static)

/* This counts the routes of each prefix length, for IPv4 and for IPv6. */
static uint32_t length_counts[2][128 + 1];

static uint32_t *
count_of(unsigned int af, unsigned int len)
{
	return &length_counts[af == AF_INET6][len];
}

static void
forget(struct onlink *route)
{
	--*count_of(route->prefix.af, route->prefix.len);
	RB_REMOVE(onlink_tree, &routes, route);
	free(route);
}

void
onlink_note(const struct rtsock_route *in)
{
	struct onlink key = { .rtable = in->table,
		.prefix = in->prefix,
		.priority = in->priority,
		.ifindex = in->hop.ifindex };
	struct onlink *route;

	if (rtable_layout->cached == 0 || in->type != ROUTE_FORWARD ||
	    in->hop.gateway.af != AF_UNSPEC)
		return;
	route = RB_FIND(onlink_tree, &routes, &key);
	if (in->event == ROUTE_DELETED) {
		if (route != NULL)
			forget(route);
		return;
	}
	if (route == NULL) {
		route = xcalloc(1, sizeof(*route));
		*route = key;
		RB_INSERT(onlink_tree, &routes, route);
		++*count_of(key.prefix.af, key.prefix.len);
	}
	route->listed = true;
}

void
onlink_listing_begin(void)
{
	struct onlink *route;

	RB_FOREACH(route, onlink_tree, &routes)
		route->listed = false;
}

void
onlink_listing_end(void)
{
	struct onlink *route, *next;

	RB_FOREACH_SAFE(route, onlink_tree, &routes, next)
		if (!route->listed)
			forget(route);
}

static bool
has_route(uint32_t rtable, struct prefix prefix)
{
	struct onlink key = { .rtable = rtable, .prefix = prefix };
	const struct onlink *route = RB_NFIND(onlink_tree, &routes, &key);

	return route != NULL && route->rtable == rtable &&
	    prefix_compare(&route->prefix, &prefix) == 0;
}

/*
 * Returns true if an RTM_ADD with this destination would change an on-link
 * route.
 */
static bool
would_overwrite(uint32_t rtable, const struct addr *addr)
{
	unsigned int bits = 8 * af_size(addr->af);

	for (unsigned int len = 0; len <= bits; len++)
		if (*count_of(addr->af, len) > 0 &&
		    has_route(rtable, prefix_make(addr, len)))
			return rtable_matches_cached(rtable, addr);
	return false;
}

/*
 * Tries the prefix's first address, and then that address with one of its
 * leading host bits set.
 */
bool
onlink_choose_destination(struct rtsock_route *route)
{
	const struct prefix *prefix = &route->prefix;
	unsigned int end = MIN(8 * af_size(prefix->af),
	    prefix->len + (unsigned int)ALTERNATIVES_MAX);

	if (RB_EMPTY(&routes))
		return true;
	route->destination = prefix_addr(prefix);
	for (unsigned int bit = prefix->len;
	     would_overwrite(route->table, &route->destination); bit++) {
		if (bit == end)
			return false;
		route->destination = prefix_addr(prefix);
		route->destination.bytes[bit / 8] |= 0x80 >> bit % 8;
	}
	return true;
}
