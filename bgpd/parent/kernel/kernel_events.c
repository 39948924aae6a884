/*
 * This table shows which module takes each event, and where the result goes.
 *
 *	Event			Module		Result
 *	an interface or address	interface	to the session engine
 *	another program's route	kroute		is kept
 *	either of those		nexthop		to the RDE and to the fibs
 *				redistribute	to the RDE
 *				fib_sync	to the kernel
 *	one of our routes	fib_sync	to the kernel
 */
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/os/firewall.h"
#include "bgpd/parent/kernel/coupling.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/fib_sync.h"
#include "bgpd/parent/kernel/foreign_routes.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kernel_events.h"
#include "bgpd/parent/kernel/kroute.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/ownership.h"
#include "bgpd/parent/kernel/pftable.h"
#include "bgpd/parent/kernel/redistribute.h"
#include "bgpd/parent/kernel/vpn.h"

static bool
send_interfaces(void *arg UNUSED)
{
	interface_send_changes();
	return false;
}

static struct task interface_sender = { .run = send_interfaces };

static void
review_everything(void)
{
	nexthop_review_all();
	redistribute_review_all();
	fib_review_attached();
	vpn_review();
}

static void
on_links_end(void)
{
	interface_listing_end();
	task_wake(&interface_sender);
	review_everything();
}

static bool
on_link(const struct kernel_link *link, bool present)
{
	bool known = interface_find(link->index) != NULL;
	bool was_usable = interface_is_usable(link->index);
	bool changed = interface_set_link(link, present);

	if (known && was_usable != interface_is_usable(link->index))
		log_info("interface %s is %s", link->name,
		    was_usable ? "down" : "up");
	task_wake(&interface_sender);
	if (changed)
		review_everything();
	return changed;
}

static bool
on_address(const struct kernel_address *address, bool present)
{
	struct prefix host = prefix_of_host(&address->addr);

	if (!interface_set_address(address, present))
		return false;
	task_wake(&interface_sender);
	nexthop_review(&host);
	nexthop_review(&address->subnet);
	return true;
}

static void
on_route(const struct kernel_route *route, enum route_event event)
{
	struct addr start = prefix_addr(&route->prefix);

	/*
	 * A route that an earlier run left under a former table or metric is
	 * about to be removed, so no next hop may be resolved over it.
	 */
	if (ownership_is_left_over(route))
		return;
	fib_sync_on_route(route, event);

	/*
	 * If the event leaves unclear which of a prefix's routes changed, list
	 * the routes. For a link-local prefix, other programs' routes are
	 * enough: every link has a route to fe80::/64, and no next hop depends
	 * on their order.
	 */
	if ((route->table == 0 || vpn_has_table(route->table)) &&
	    route->origin != ROUTE_OURS && !kroute_update(route, event))
		kernel_refresh(addr_is_link_local(&start) ? LIST_OTHERS :
							    LIST_ALL);
}

static void
on_kroute_change(const struct kroute_key *key)
{
	redistribute_review(key);
	if (key->table == 0) {
		nexthop_review(&key->prefix);
		fib_review_prefix(&key->prefix);
	}
}

static void
on_subnet_change(uint32_t table, const struct prefix *subnet)
{
	on_kroute_change(&(struct kroute_key){ table, *subnet });
	fib_review_prefix(subnet);
}

static void
on_routes_begin(enum listing_scope scope)
{
	kroute_listing_begin();
	fib_sync_listing_begin(scope);
}

static void
on_routes_end(bool complete)
{
	kroute_listing_end(complete);
	fib_sync_listing_end(complete);
	nexthop_resume();
	redistribute_resume();
}

static void
on_object_lost(uint32_t object)
{
	if (fib_nexthop_lose_object(object, false))
		fib_review();
}

static void
on_object_deleted(uint32_t object)
{
	foreign_routes_on_object_deleted(object);
	if (fib_nexthop_lose_object(object, true))
		fib_review();
}

static void
on_cleaned_up(void)
{
	vpn_remove_former_labels();
	pftable_disown_former();
}

void
kernel_events_open(void)
{
	static struct kernel_ops ops = {
		.links_begin = interface_listing_begin,
		.links_end = on_links_end,
		.link = on_link,
		.address = on_address,
		.route = on_route,
		.routes_begin = on_routes_begin,
		.routes_end = on_routes_end,
		.refused = fib_refused,
		.object_lost = on_object_lost,
		.object_deleted = on_object_deleted,
	};

	ops.protocols = ownership_protocols();
	interface_init(on_subnet_change);
	fib_nexthop_init();
	fib_init(on_cleaned_up);
	kroute_init(on_kroute_change);
	kernel_open(&ops);
}

void
kernel_events_configure(const struct config *conf)
{
	const struct global_conf *global = &conf->global;

	redistribute_configure(conf);
	nexthop_configure((struct resolve_rules){ global->qualify_via_bgp,
	    global->qualify_via_default, conf });
	if (ownership_configure(conf))
		fib_change_protocol();
	fib_configure(conf);
	pftable_configure(conf);
	vpn_configure(conf);
	coupling_configure(global);
}

void
kernel_events_hold(bool held)
{
	fib_sync_hold(held);
	firewall_pause(held);
}

void
kernel_events_forget(void)
{
	coupling_forget_request();
	fib_forget();
	nexthop_forget_all();
	pftable_forget();
	redistribute_forget();
}

void
kernel_events_close(void)
{
	firewall_close();
	vpn_close();
	fib_sync_close();
	ownership_close();
}
