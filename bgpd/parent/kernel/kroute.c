/*
 * Several routes can share a prefix and a metric, and the kernel's events do
 * not always say which of them is meant, or in what order they now stand. The
 * mirror follows the events that are clear, and owns up to the others.
 */
#include <sys/tree.h>

#include <stdlib.h>
#include <string.h>

#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kroute.h"

struct entry {
	struct kernel_route route; /* first, so that one is the other */
	uint64_t serial;	   /* when it was last reported */
	RB_ENTRY(entry) entry;
	struct kernel_hop hops[];
};

int
mirror_compare(const struct mirror_key *a, const struct mirror_key *b)
{
	if (a->table != b->table)
		return a->table < b->table ? -1 : 1;
	return prefix_compare(&a->prefix, &b->prefix);
}

#define KEY_OF(route) (&(struct mirror_key){ (route)->table, (route)->prefix })

static int
compare(const struct entry *a, const struct entry *b)
{
	int order = mirror_compare(KEY_OF(&a->route), KEY_OF(&b->route));

	if (order != 0)
		return order;
	if (a->route.metric != b->route.metric)
		return a->route.metric < b->route.metric ? -1 : 1;
	return (a->serial > b->serial) - (a->serial < b->serial);
}

static RB_HEAD(entry_tree, entry) entries;
RB_GENERATE_INTERNAL(entry_tree, entry, entry, compare, UNUSED static)

static void (*on_change)(const struct mirror_key *);
static uint64_t last_serial, before_listing;
static bool ready;

void
mirror_init(void (*changed)(const struct mirror_key *))
{
	on_change = changed;
}

static struct entry *
seek(const struct mirror_key *key, uint32_t metric, uint64_t serial)
{
	struct entry start = { .serial = serial };

	start.route.table = key->table;
	start.route.prefix = key->prefix;
	start.route.metric = metric;
	return RB_NFIND(entry_tree, &entries, &start);
}

static const struct kernel_route *
route_if_for(const struct entry *e, const struct mirror_key *key)
{
	if (e == NULL || mirror_compare(KEY_OF(&e->route), key) != 0)
		return NULL;
	return &e->route;
}

const struct kernel_route *
mirror_first_at(const struct mirror_key *key)
{
	return route_if_for(seek(key, 0, 0), key);
}

const struct kernel_route *
mirror_first(const struct prefix *prefix)
{
	return mirror_first_at(&(struct mirror_key){ 0, *prefix });
}

const struct kernel_route *
mirror_next(const struct kernel_route *route)
{
	return route_if_for(RB_NEXT(entry_tree, &entries,
				(struct entry *)route),
	    KEY_OF(route));
}

bool
mirror_step_all(struct mirror_key *key)
{
	const struct entry *e = seek(key, UINT32_MAX, UINT64_MAX);

	if (e != NULL)
		*key = *KEY_OF(&e->route);
	return e != NULL;
}

bool
mirror_step(struct prefix *prefix)
{
	struct mirror_key key = { 0, *prefix };

	if (!mirror_step_all(&key) || key.table != 0)
		return false;
	*prefix = key.prefix;
	return true;
}

const struct kernel_hop *
mirror_usable_hop(const struct kernel_route *route)
{
	for (uint32_t i = 0; i < route->hop_count; i++)
		if (interface_is_usable(route->hops[i].ifindex))
			return &route->hops[i];
	return NULL;
}

bool
mirror_is_up(const struct kernel_route *route)
{
	return route->type != ROUTE_FORWARD || mirror_usable_hop(route) != NULL;
}

enum route_origin
mirror_origin(const struct kernel_route *route)
{
	if (route->origin == ROUTE_STATIC && route->type == ROUTE_FORWARD &&
	    route->hop_count > 0 && route->hops->gateway.af == AF_UNSPEC &&
	    interface_link_has_subnet(route->hops->ifindex, &route->prefix))
		return ROUTE_CONNECTED;
	return route->origin;
}

const struct kernel_route *
mirror_connected(const struct prefix *prefix)
{
	const struct kernel_route *found = NULL;

	for (const struct kernel_route *r = mirror_first(prefix); r != NULL;
	     r = mirror_next(r))
		if (mirror_origin(r) == ROUTE_CONNECTED &&
		    (found == NULL || mirror_is_up(r)))
			found = r;
	return found;
}

bool
mirror_is_ready(void)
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
is_twin(const struct kernel_route *a, const struct kernel_route *b)
{
	return a->type == b->type && a->origin == b->origin &&
	    a->protocol == b->protocol && a->is_throw == b->is_throw &&
	    a->object == b->object && a->label == b->label &&
	    a->hop_count == b->hop_count &&
	    (a->hop_count == 0 ||
		memcmp(a->hops, b->hops, a->hop_count * sizeof(*a->hops)) == 0);
}

/* The routes with one prefix and metric. */
struct place {
	unsigned int count;
	struct entry *first, *twin;
};

static struct place
survey(const struct kernel_route *route)
{
	struct place place = { .first = seek(KEY_OF(route), route->metric, 0) };

	for (struct entry *e = place.first;
	     route_if_for(e, KEY_OF(route)) != NULL &&
	     e->route.metric == route->metric;
	     e = RB_NEXT(entry_tree, &entries, e)) {
		place.count++;
		if (place.twin == NULL && is_twin(&e->route, route))
			place.twin = e;
	}
	return place;
}

bool
mirror_update(const struct kernel_route *route, enum route_event event)
{
	struct place place = survey(route);
	struct entry *gone = place.twin;
	bool clear = place.count == 0, news = true;

	switch (event) {
	case ROUTE_LISTED:
		if (gone != NULL && gone->serial > before_listing)
			gone = NULL;
		news = gone == NULL || place.count > 1;
		clear = true;
		break;
	case ROUTE_CREATED:
	case ROUTE_REPLACED:
		if (place.count == 1)
			gone = place.first;
		clear = place.count <= 1;
		break;
	case ROUTE_DELETED:
		clear |= place.count == 1 && gone != NULL;
		break;
	case ROUTE_ADDED:
		break;
	}
	if (gone != NULL)
		discard(gone);
	if (event != ROUTE_DELETED)
		insert(route);
	if (news)
		on_change(KEY_OF(route));
	return clear;
}

void
mirror_forget(uint32_t table)
{
	struct mirror_key start = { .table = table };
	struct entry *e;

	while ((e = seek(&start, 0, 0)) != NULL && e->route.table == table)
		discard(e);
}

void
mirror_listing_begin(void)
{
	before_listing = last_serial;
}

void
mirror_listing_end(bool complete)
{
	struct entry *e, *next;

	if (!complete)
		return;
	ready = true;
	RB_FOREACH_SAFE(e, entry_tree, &entries, next) {
		struct mirror_key key = *KEY_OF(&e->route);

		if (e->serial <= before_listing) {
			discard(e);
			on_change(&key);
		}
	}
}
