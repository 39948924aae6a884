#include "common/clock.h"
#include "common/log.h"
#include "bgpd/parent/kernel/foreign_routes.h"
#include "bgpd/parent/kernel/ownership.h"

/*
 * Each warning is repeated at most this often, since a whole table may follow
 * the first route.
 */
#define WARNING_GAP_MS 60000

/* FRR's zebra gives this metric to every route that it writes. */
#define ZEBRA_METRIC 20

static uint64_t deletions;

static bool
is_due(uint64_t *not_before)
{
	uint64_t now = clock_ms();

	if (now < *not_before)
		return false;
	*not_before = now + WARNING_GAP_MS;
	return true;
}

void
foreign_routes_on_route_deleted(const struct prefix *prefix)
{
	static uint64_t not_before;

	deletions++;
	if (is_due(&not_before))
		log_warn(
		    "another program deleted our route to %s, which is put back; systemd-networkd does so without ManageForeignRoutes=no, and zebra without a fib-protocol of our own",
		    PREFIX_TEXT(prefix));
}

void
foreign_routes_on_object_deleted(uint32_t object)
{
	static uint64_t not_before;

	if (is_due(&not_before))
		log_warn(
		    "another program deleted our next-hop object %u, whose routes are put back; systemd-networkd does so without ManageForeignNextHops=no, and zebra without a fib-protocol of our own",
		    object);
}

void
foreign_routes_count_deletion(void)
{
	deletions++;
}

uint64_t
foreign_routes_deletions(void)
{
	return deletions;
}

void
foreign_routes_check_copy(const struct kernel_route *route)
{
	static uint64_t not_before;

	if (route->protocol != 0 && route->metric == ZEBRA_METRIC &&
	    route->protocol == ownership_protocols()->current &&
	    is_due(&not_before))
		log_warn(
		    "another program has a route to %s with our protocol, %u, and metric %u: FRR's zebra makes such copies of our routes, and they outlive our withdrawals; choose a fib-protocol that it leaves alone, such as 200",
		    PREFIX_TEXT(&route->prefix), route->protocol,
		    route->metric);
}
