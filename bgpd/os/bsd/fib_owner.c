/*
 * A FIB is a table and a priority on OpenBSD, and a whole table on FreeBSD. If
 * our route and another program's have the same prefix in the same FIB, both
 * systems merge them into one ECMP route. Both also delete by gateway, whoever
 * owns the route. So the foreign routes in our FIBs are recorded.
 */
#include <sys/tree.h>

#include <errno.h>

#include "common/log.h"
#include "common/vec.h"
#include "bgpd/os/bsd/fib_owner.h"
#include "bgpd/os/bsd/rtable.h"

/* The main table has Linux's number, so that a configuration is portable. */
#define MAIN_TABLE 254

struct foreign_route {
	RB_ENTRY(foreign_route) entry;
	uint32_t rtable, priority;
	struct prefix prefix;
	struct addr gateway;
	uint32_t ifindex;
	bool listed;
};

static int
compare(const struct foreign_route *a, const struct foreign_route *b)
{
	int order = COMPARE(a->rtable, b->rtable);

	if (order == 0)
		order = (a->priority > b->priority) -
		    (a->priority < b->priority);
	if (order == 0)
		order = prefix_compare(&a->prefix, &b->prefix);
	if (order == 0)
		order = addr_compare(&a->gateway, &b->gateway);
	if (order == 0)
		order = COMPARE(a->ifindex, b->ifindex);
	return order;
}

static RB_HEAD(foreign_tree, foreign_route) foreign_routes;
RB_GENERATE_INTERNAL(foreign_tree, foreign_route, entry, compare, UNUSED static)

static VEC(const struct fib_id *) claimed;
static uint32_t own_rtable;

void
fib_owner_init(void)
{
	own_rtable = rtable_own();
}

uint32_t
kernel_table(uint32_t table)
{
	return table != 0 && table != own_rtable ? table : MAIN_TABLE;
}

uint32_t
fib_owner_rtable(uint32_t table)
{
	return kernel_table(table) == MAIN_TABLE ? own_rtable : table;
}

const struct fib_id *
fib_owner_in_rtable(uint32_t rtable)
{
	VEC_FOREACH(fib, &claimed)
		if (fib_owner_rtable((*fib)->table) == rtable)
			return *fib;
	return NULL;
}

/* Returns the priority for a metric. FreeBSD has none, so there it is 0. */
static uint32_t
priority_of(uint32_t metric)
{
	return rtable_layout->priority_at != 0 ? metric : 0;
}

static const struct fib_id *
find_fib(uint32_t rtable, uint32_t metric)
{
	VEC_FOREACH(fib, &claimed)
		if (fib_owner_rtable((*fib)->table) == rtable &&
		    priority_of((*fib)->metric) == priority_of(metric))
			return *fib;
	return NULL;
}

const struct fib_id *
fib_owner_of_route(const struct rtsock_route *route)
{
	return find_fib(route->table, route->priority);
}

const struct fib_id *
fib_owner_at(size_t i)
{
	return i < claimed.count ? claimed.items[i] : NULL;
}

bool
kernel_claim(const struct fib_id *fib)
{
	static struct log_limit limit;
	uint32_t rtable = fib_owner_rtable(fib->table);
	bool is_free = find_fib(rtable, fib->metric) == NULL;
	const char *why;

	if (is_free && rtable_open(rtable)) {
		VEC_PUSH(&claimed, fib);
		kernel_refresh(LIST_ALL);
		return true;
	}
	why = is_free ? strerror(errno) : "another RIB does";
	if (log_allowed(&limit))
		log_warn("cannot fill kernel table %u: %s", rtable, why);
	return false;
}

void
kernel_release(const struct fib_id *fib)
{
	for (size_t i = 0; i < claimed.count; i++)
		if (claimed.items[i] == fib)
			VEC_SWAP_OUT(&claimed, i);
}

static void
forget(struct foreign_route *foreign)
{
	RB_REMOVE(foreign_tree, &foreign_routes, foreign);
	free(foreign);
}

void
fib_owner_note_foreign(const struct rtsock_route *route)
{
	struct foreign_route key = { .rtable = route->table,
		.priority = priority_of(route->priority),
		.prefix = route->prefix,
		.gateway = rtsock_gateway(route),
		.ifindex = route->hop.ifindex };
	struct foreign_route *foreign = RB_FIND(foreign_tree, &foreign_routes,
	    &key);

	/*
	 * If we know of no such route, the message does not say which route was
	 * replaced or deleted, but a listing will.
	 */
	if (foreign == NULL &&
	    (route->event == ROUTE_REPLACED || route->event == ROUTE_DELETED))
		kernel_refresh(LIST_ALL);
	if (route->event == ROUTE_DELETED) {
		if (foreign != NULL)
			forget(foreign);
		return;
	}
	if (foreign == NULL) {
		foreign = xcalloc(1, sizeof(*foreign));
		*foreign = key;
		RB_INSERT(foreign_tree, &foreign_routes, foreign);
	}
	foreign->listed = true;
}

void
fib_owner_listing_begin(void)
{
	struct foreign_route *foreign;

	RB_FOREACH(foreign, foreign_tree, &foreign_routes)
		foreign->listed = false;
}

void
fib_owner_listing_end(void)
{
	struct foreign_route *foreign, *next;

	RB_FOREACH_SAFE(foreign, foreign_tree, &foreign_routes, next)
		if (!foreign->listed)
			forget(foreign);
}

bool
fib_owner_has_foreign(void)
{
	return !RB_EMPTY(&foreign_routes);
}

/*
 * Returns the first foreign route for the prefix whose gateway sorts at or
 * after `gateway`, or NULL.
 */
static const struct foreign_route *
seek(uint32_t rtable, uint32_t metric, const struct prefix *prefix,
    struct addr gateway)
{
	struct foreign_route key = { .rtable = rtable,
		.priority = priority_of(metric),
		.prefix = *prefix,
		.gateway = gateway };
	const struct foreign_route *foreign = RB_NFIND(foreign_tree,
	    &foreign_routes, &key);

	if (foreign == NULL || foreign->rtable != rtable ||
	    foreign->priority != key.priority ||
	    prefix_compare(&foreign->prefix, prefix) != 0)
		return NULL;
	return foreign;
}

bool
kernel_has_foreign_route(const struct fib_id *fib, const struct prefix *prefix)
{
	return seek(fib_owner_rtable(fib->table), fib->metric, prefix,
		   (struct addr){ 0 }) != NULL;
}

bool
fib_owner_would_delete_foreign(const struct rtsock_route *route)
{
	struct addr gateway = rtsock_gateway(route);
	const struct foreign_route *foreign = seek(route->table,
	    route->priority, &route->prefix, gateway);

	return foreign != NULL && addr_equal(&foreign->gateway, &gateway);
}
