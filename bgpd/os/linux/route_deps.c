/*
 * When a link or an address goes, Linux deletes routes without a notification,
 * but only routes that name it. The links and addresses that routes name are
 * hashed into one bitmap, and those that have changed into another. A hash
 * collision costs only a needless listing.
 *
 * Our routes that use next-hop objects vanish only with their objects, whose
 * loss is noticed anyway. So it is mostly enough to list the other programs'
 * routes, which the kernel selects by protocol far faster than it can list a
 * full table.
 */
#include <linux/rtnetlink.h>

#include "common/hash.h"
#include "bgpd/os/linux/route_deps.h"

#define KEYS	  16384
#define PROTOCOLS 256

static struct {
	uint8_t used[KEYS / NBBY]; /* links and addresses that routes name */
	uint8_t protocols[PROTOCOLS / NBBY]; /* of other programs' routes */

	/* Listing only the other programs' protocols is not enough. */
	bool needs_full_listing;

	/*
	 * These fields describe the route of another program that
	 * route_deps_note_route() was given last.
	 */
	struct prefix prefix;
	uint32_t metric;
	uint8_t protocol;
} deps;

static uint8_t changed[KEYS / NBBY];

static uint32_t
link_key(uint32_t ifindex)
{
	return ifindex % KEYS;
}

static uint32_t
address_key(const struct addr *addr)
{
	return hash_bytes(addr->bytes, af_size(addr->af)) % KEYS;
}

void
route_deps_begin(void)
{
	memset(&deps, 0, sizeof(deps));
}

void
route_deps_note_link(uint32_t ifindex)
{
	setbit(deps.used, link_key(ifindex));
}

void
route_deps_note_plain_route(uint32_t ifindex)
{
	route_deps_note_link(ifindex);
	deps.needs_full_listing = true;
}

/*
 * Returns true if the previous route has the same prefix and metric but another
 * protocol. Only a listing that has both shows which the kernel prefers.
 */
static bool
ties_with_previous(const struct kernel_route *route, uint8_t protocol)
{
	return protocol != deps.protocol && route->metric == deps.metric &&
	    prefix_compare(&route->prefix, &deps.prefix) == 0;
}

void
route_deps_note_route(const struct kernel_route *route, uint8_t protocol,
    struct addr source)
{
	if (route->origin == ROUTE_OURS) {
		deps.needs_full_listing |= route->type == ROUTE_FORWARD &&
		    route->object == 0;
		return;
	}
	for (uint32_t i = 0; i < route->hop_count; i++)
		route_deps_note_link(route->hops[i].ifindex);
	if (source.af != AF_UNSPEC)
		setbit(deps.used, address_key(&source));
	setbit(deps.protocols, protocol);

	/*
	 * A listing by protocol is not enough if the route may conflict with
	 * ours, or if its protocol cannot be listed without our routes.
	 */
	if (route->fib_id != NULL || protocol == RTPROT_BGP ||
	    route->origin == ROUTE_OTHER_BGP || protocol == RTPROT_UNSPEC ||
	    ties_with_previous(route, protocol))
		deps.needs_full_listing = true;
	deps.prefix = route->prefix;
	deps.metric = route->metric;
	deps.protocol = protocol;
}

void
route_deps_link_changed(uint32_t ifindex)
{
	setbit(changed, link_key(ifindex));
}

void
route_deps_address_changed(const struct kernel_address *address)
{
	route_deps_link_changed(address->ifindex);
	setbit(changed, address_key(&address->addr));
}

enum listing_scope
route_deps_listing_scope(enum listing_scope wanted)
{
	for (size_t i = 0; i < sizeof(changed); i++)
		if (changed[i] & deps.used[i])
			wanted = MAX(wanted, LIST_OTHERS);
	memset(changed, 0, sizeof(changed));
	if (wanted == LIST_OTHERS &&
	    (deps.needs_full_listing || route_deps_protocol_after(0) == 0))
		return LIST_ALL;
	return wanted;
}

uint8_t
route_deps_protocol_after(uint8_t protocol)
{
	for (unsigned int next = protocol + 1; next < PROTOCOLS; next++)
		if (isset(deps.protocols, next))
			return next;
	return 0;
}
