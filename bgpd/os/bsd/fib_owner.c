/*
 * A place is a table and a priority on OpenBSD, and a whole table on FreeBSD.
 * Both would make one route with several hops of ours and another's in the same
 * place, and both delete by gateway, whoever owns it. So the others are noted.
 */
#include <sys/tree.h>

#include <errno.h>

#include "common/log.h"
#include "common/vec.h"
#include "bgpd/os/bsd/fib_owner.h"
#include "bgpd/os/bsd/rtable.h"

/* As on Linux, so that a configuration means the same. */
#define MAIN_TABLE 254

struct other {
	RB_ENTRY(other) entry;
	uint32_t rtable, priority;
	struct prefix prefix;
	struct addr gateway;
	uint32_t ifindex;
	bool listed;
};

static int
compare(const struct other *a, const struct other *b)
{
	int order = (a->rtable > b->rtable) - (a->rtable < b->rtable);

	if (order == 0)
		order = (a->priority > b->priority) -
		    (a->priority < b->priority);
	if (order == 0)
		order = prefix_compare(&a->prefix, &b->prefix);
	if (order == 0)
		order = addr_compare(&a->gateway, &b->gateway);
	if (order == 0)
		order = (a->ifindex > b->ifindex) - (a->ifindex < b->ifindex);
	return order;
}

static RB_HEAD(other_tree, other) others;
RB_GENERATE_INTERNAL(other_tree, other, entry, compare, UNUSED static)

static VEC(const struct fib_id *) places;
static uint32_t own_rtable;

void
place_init(void)
{
	own_rtable = rtable_own();
}

uint32_t
kernel_table(uint32_t table)
{
	return table != 0 && table != own_rtable ? table : MAIN_TABLE;
}

uint32_t
place_rtable(uint32_t table)
{
	return kernel_table(table) == MAIN_TABLE ? own_rtable : table;
}

const struct fib_id *
place_in(uint32_t rtable)
{
	VEC_FOREACH(place, &places)
		if (place_rtable((*place)->table) == rtable)
			return *place;
	return NULL;
}

/* FreeBSD's routes have no priority, so there all count as 0. */
static uint32_t
priority_of(uint32_t metric)
{
	return rtable_layout->priority_at != 0 ? metric : 0;
}

static const struct fib_id *
find_place(uint32_t rtable, uint32_t metric)
{
	VEC_FOREACH(place, &places)
		if (place_rtable((*place)->table) == rtable &&
		    priority_of((*place)->metric) == priority_of(metric))
			return *place;
	return NULL;
}

const struct fib_id *
place_of(const struct rtsock_route *route)
{
	return find_place(route->table, route->priority);
}

const struct fib_id *
place_at(size_t i)
{
	return i < places.count ? places.items[i] : NULL;
}

bool
kernel_claim(const struct fib_id *place)
{
	static struct log_limit limit;
	uint32_t rtable = place_rtable(place->table);
	bool is_free = find_place(rtable, place->metric) == NULL;
	const char *why;

	if (is_free && rtable_open(rtable)) {
		VEC_PUSH(&places, place);
		kernel_refresh(LIST_ALL);
		return true;
	}
	why = is_free ? strerror(errno) : "another RIB does";
	if (log_allowed(&limit))
		log_warn("cannot fill kernel table %u: %s", rtable, why);
	return false;
}

void
kernel_release(const struct fib_id *place)
{
	for (size_t i = 0; i < places.count; i++)
		if (places.items[i] == place)
			VEC_SWAP_OUT(&places, i);
}

static void
forget(struct other *other)
{
	RB_REMOVE(other_tree, &others, other);
	free(other);
}

void
place_note_other(const struct rtsock_route *route)
{
	struct other key = { .rtable = route->table,
		.priority = priority_of(route->priority),
		.prefix = route->prefix,
		.gateway = rtsock_gateway(route),
		.ifindex = route->hop.ifindex };
	struct other *other = RB_FIND(other_tree, &others, &key);

	/* A change does not say what the route was. */
	if (other == NULL &&
	    (route->event == ROUTE_REPLACED || route->event == ROUTE_DELETED))
		kernel_refresh(LIST_ALL);
	if (route->event == ROUTE_DELETED) {
		if (other != NULL)
			forget(other);
		return;
	}
	if (other == NULL) {
		other = xcalloc(1, sizeof(*other));
		*other = key;
		RB_INSERT(other_tree, &others, other);
	}
	other->listed = true;
}

void
place_listing_begin(void)
{
	struct other *other;

	RB_FOREACH(other, other_tree, &others)
		other->listed = false;
}

void
place_listing_end(void)
{
	struct other *other, *next;

	RB_FOREACH_SAFE(other, other_tree, &others, next)
		if (!other->listed)
			forget(other);
}

bool
place_has_others(void)
{
	return !RB_EMPTY(&others);
}

/* The first for the prefix, from this gateway on; or NULL. */
static const struct other *
seek(uint32_t rtable, uint32_t metric, const struct prefix *prefix,
    struct addr gateway)
{
	struct other key = { .rtable = rtable,
		.priority = priority_of(metric),
		.prefix = *prefix,
		.gateway = gateway };
	const struct other *other = RB_NFIND(other_tree, &others, &key);

	if (other == NULL || other->rtable != rtable ||
	    other->priority != key.priority ||
	    prefix_compare(&other->prefix, prefix) != 0)
		return NULL;
	return other;
}

bool
kernel_is_taken(const struct fib_id *place, const struct prefix *prefix)
{
	return seek(place_rtable(place->table), place->metric, prefix,
		   (struct addr){ 0 }) != NULL;
}

bool
place_has_twin(const struct rtsock_route *route)
{
	struct addr gateway = rtsock_gateway(route);
	const struct other *other = seek(route->table, route->priority,
	    &route->prefix, gateway);

	return other != NULL && addr_equal(&other->gateway, &gateway);
}
