/*
 * Several routes can share a prefix and a metric. The kernel's events do not
 * always say which of those routes is meant, or in what order they now stand.
 * This module follows the events that are unambiguous, and reports the others
 * to its caller.
 */
#include <sys/tree.h>

#include <stdlib.h>
#include <string.h>

#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"

struct entry {
	/* This comes first, so that a pointer to it is one to the entry. */
	struct kernel_route route;

	/*
	 * A route that the kernel reported later has a higher serial. That
	 * orders the routes with the same prefix and metric.
	 */
	uint64_t serial;

	RB_ENTRY(entry) entry;
	struct kernel_hop hops[];
};

int
kroute_compare(const struct kroute_key *a, const struct kroute_key *b)
{
	if (a->table != b->table)
		return a->table < b->table ? -1 : 1;
	return prefix_compare(&a->prefix, &b->prefix);
}

#define KEY_OF(route) (&(struct kroute_key){ (route)->table, (route)->prefix })

static int
compare(const struct entry *a, const struct entry *b)
{
	int order = kroute_compare(KEY_OF(&a->route), KEY_OF(&b->route));

	if (order != 0)
		return order;
	if (a->route.metric != b->route.metric)
		return a->route.metric < b->route.metric ? -1 : 1;
	return COMPARE(a->serial, b->serial);
}

static RB_HEAD(entry_tree, entry) entries;
RB_GENERATE_INTERNAL(entry_tree, entry, entry, compare, UNUSED static)

static void (*on_change)(const struct kroute_key *);
static uint64_t last_serial;

/* This was `last_serial` when the latest listing began. */
static uint64_t before_listing;

static bool ready;

void
kroute_init(void (*changed)(const struct kroute_key *))
{
	on_change = changed;
}

static struct entry *
seek(const struct kroute_key *key, uint32_t metric, uint64_t serial)
{
	struct entry start = { .serial = serial };

	start.route.table = key->table;
	start.route.prefix = key->prefix;
	start.route.metric = metric;
	return RB_NFIND(entry_tree, &entries, &start);
}

static const struct kernel_route *
route_if_for(const struct entry *e, const struct kroute_key *key)
{
	if (e == NULL || kroute_compare(KEY_OF(&e->route), key) != 0)
		return NULL;
	return &e->route;
}

const struct kernel_route *
kroute_first_at(const struct kroute_key *key)
{
	return route_if_for(seek(key, 0, 0), key);
}

const struct kernel_route *
kroute_first(const struct prefix *prefix)
{
	return kroute_first_at(&(struct kroute_key){ 0, *prefix });
}

const struct kernel_route *
kroute_next(const struct kernel_route *route)
{
	return route_if_for(RB_NEXT(entry_tree, &entries,
				(struct entry *)route),
	    KEY_OF(route));
}

bool
kroute_step_all_tables(struct kroute_key *key)
{
	const struct entry *e = seek(key, UINT32_MAX, UINT64_MAX);

	if (e != NULL)
		*key = *KEY_OF(&e->route);
	return e != NULL;
}

bool
kroute_step(struct prefix *prefix)
{
	struct kroute_key key = { 0, *prefix };

	if (!kroute_step_all_tables(&key) || key.table != 0)
		return false;
	*prefix = key.prefix;
	return true;
}

const struct kernel_hop *
kroute_usable_hop(const struct kernel_route *route)
{
	for (uint32_t i = 0; i < route->hop_count; i++)
		if (interface_is_usable(route->hops[i].ifindex))
			return &route->hops[i];
	return NULL;
}

bool
kroute_is_up(const struct kernel_route *route)
{
	return route->type != ROUTE_FORWARD || kroute_usable_hop(route) != NULL;
}

enum route_origin
kroute_origin(const struct kernel_route *route)
{
	if (route->origin == ROUTE_STATIC && route->type == ROUTE_FORWARD &&
	    route->hop_count > 0 && route->hops->gateway.af == AF_UNSPEC &&
	    interface_link_has_subnet(route->hops->ifindex, &route->prefix))
		return ROUTE_CONNECTED;
	return route->origin;
}

const struct kernel_route *
kroute_connected(const struct prefix *prefix)
{
	const struct kernel_route *found = NULL;

	for (const struct kernel_route *r = kroute_first(prefix); r != NULL;
	     r = kroute_next(r))
		if (kroute_origin(r) == ROUTE_CONNECTED &&
		    (found == NULL || kroute_is_up(r)))
			found = r;
	return found;
}

bool
kroute_is_ready(void)
{
	return ready;
}

static void
insert(const struct kernel_route *route)
{
	size_t size = route->hop_count * sizeof(*route->hops);
	struct entry *e = xcalloc(1, sizeof(*e) + size);

	e->route = *route;
	e->route.hops = e->hops;
	if (size > 0)
		memcpy(e->hops, route->hops, size);
	e->serial = ++last_serial;
	RB_INSERT(entry_tree, &entries, e);
}

static void
discard(struct entry *e)
{
	RB_REMOVE(entry_tree, &entries, e);
	free(e);
}

static bool
is_identical(const struct kernel_route *a, const struct kernel_route *b)
{
	return a->type == b->type && a->origin == b->origin &&
	    a->protocol == b->protocol && a->is_throw == b->is_throw &&
	    a->object == b->object && a->label == b->label &&
	    a->hop_count == b->hop_count &&
	    (a->hop_count == 0 ||
		memcmp(a->hops, b->hops, a->hop_count * sizeof(*a->hops)) == 0);
}

/*
 * Describes the routes that have the same prefix and metric as a reported one.
 */
struct route_slot {
	unsigned int count;
	struct entry *first, *identical;
};

static struct route_slot
find_slot(const struct kernel_route *route)
{
	struct route_slot slot = { .first = seek(KEY_OF(route), route->metric,
				       0) };

	for (struct entry *e = slot.first;
	     route_if_for(e, KEY_OF(route)) != NULL &&
	     e->route.metric == route->metric;
	     e = RB_NEXT(entry_tree, &entries, e)) {
		slot.count++;
		if (slot.identical == NULL && is_identical(&e->route, route))
			slot.identical = e;
	}
	return slot;
}

bool
kroute_update(const struct kernel_route *route, enum route_event event)
{
	struct route_slot slot = find_slot(route);
	struct entry *gone = slot.identical;
	bool unambiguous = slot.count == 0, changed = true;

	switch (event) {
	case ROUTE_LISTED:
		if (gone != NULL && gone->serial > before_listing)
			gone = NULL;
		changed = gone == NULL || slot.count > 1;
		unambiguous = true;
		break;
	case ROUTE_CREATED:
	case ROUTE_REPLACED:
		if (slot.count == 1)
			gone = slot.first;
		unambiguous = slot.count <= 1;
		break;
	case ROUTE_DELETED:
		unambiguous |= slot.count == 1 && gone != NULL;
		break;
	case ROUTE_ADDED:
		break;
	}
	if (gone != NULL)
		discard(gone);
	if (event != ROUTE_DELETED)
		insert(route);
	if (changed)
		on_change(KEY_OF(route));
	return unambiguous;
}

void
kroute_forget(uint32_t table)
{
	struct kroute_key start = { .table = table };
	struct entry *e;

	while ((e = seek(&start, 0, 0)) != NULL && e->route.table == table)
		discard(e);
}

void
kroute_listing_begin(void)
{
	before_listing = last_serial;
}

void
kroute_listing_end(bool complete)
{
	struct entry *e, *next;

	if (!complete)
		return;
	ready = true;
	RB_FOREACH_SAFE(e, entry_tree, &entries, next) {
		struct kroute_key key = *KEY_OF(&e->route);

		if (e->serial <= before_listing) {
			discard(e);
			on_change(&key);
		}
	}
}
