/* Lookups in a configuration, and the indexes that make them fast. */
#include <stdlib.h>

#include "common/wire/flow.h"
#include "bgpd/config/model/config.h"

struct indexed_key {
	struct neighbor_key key;
	uint32_t index;
};

static int
compare_keys(const void *left, const void *right)
{
	const struct neighbor_key *a = left, *b = right;
	int order = prefix_compare(&a->prefix, &b->prefix);

	return order != 0 ? order :
			    strncmp(a->interface, b->interface, INTERFACE_SIZE);
}

const struct aggregate_conf *
config_aggregate_over(const struct config *c, const struct prefix *prefix)
{
	const struct aggregate_conf *all = c->aggregates.items;
	size_t before = 0;

	for (size_t end = c->aggregates.count; before < end;) {
		size_t middle = (before + end) / 2;

		if (prefix_compare(&all[middle].prefix, prefix) < 0)
			before = middle + 1;
		else
			end = middle;
	}
	while (before > 0 && !prefix_covers(&all[before - 1].prefix, prefix))
		before = all[before - 1].outer;
	return before > 0 ? &all[before - 1] : NULL;
}

static int
compare_prefixes(const void *a, const void *b)
{
	return prefix_compare(a, b);
}

bool
config_has_aggregate(const struct config *c, const struct prefix *prefix)
{
	return c->aggregates.count > 0 &&
	    bsearch(prefix, c->aggregates.items, c->aggregates.count,
		sizeof(*c->aggregates.items), compare_prefixes) != NULL;
}

static void
index_aggregates(struct config *c)
{
	if (c->aggregates.count > 0)
		qsort(c->aggregates.items, c->aggregates.count,
		    sizeof(*c->aggregates.items), compare_prefixes);
	VEC_FOREACH(a, &c->aggregates) {
		const struct aggregate_conf *outer = config_aggregate_over(c,
		    &a->prefix);

		a->outer = outer != NULL ? 1 + (outer - c->aggregates.items) :
					   0;
	}
}

void
config_index(struct config *c)
{
	size_t count = c->neighbors.count;
	struct indexed_key *sorted = xcalloc(count, sizeof(*sorted));

	for (size_t i = 0; i < count; i++)
		sorted[i] = (struct indexed_key){ c->neighbors.items[i].key,
			i };
	qsort(sorted, count, sizeof(*sorted), compare_keys);
	c->neighbors_by_key.count = 0;
	for (size_t i = 0; i < count; i++)
		VEC_PUSH(&c->neighbors_by_key, sorted[i].index);
	free(sorted);
	index_aggregates(c);
	for (size_t i = 0; i < c->sets.count; i++) {
		if (c->sets.items[i].kind == SET_ROA)
			c->global.roa_set = i + 1;
		if (c->sets.items[i].kind == SET_ASPA)
			c->global.aspa_set = i + 1;
	}
}

const struct neighbor_conf *
config_neighbor(const struct config *c, const struct neighbor_key *key)
{
	for (size_t low = 0, high = c->neighbors_by_key.count; low < high;) {
		size_t middle = low + (high - low) / 2;
		const struct neighbor_conf *n;
		int order;

		n = &c->neighbors.items[c->neighbors_by_key.items[middle]];
		if ((order = compare_keys(&n->key, key)) == 0)
			return n;
		if (order < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return NULL;
}

const struct neighbor_conf *
config_neighbor_for(const struct config *c, const struct addr *a,
    const char *interface)
{
	bool scoped = addr_is_link_local(a) && interface != NULL;
	const struct neighbor_conf *n = NULL;

	for (int len = 8 * (int)af_size(a->af); n == NULL && len >= 0; len--) {
		struct neighbor_key anywhere = { .prefix = prefix_make(a,
						     len) };
		struct neighbor_key here = anywhere;

		if (scoped) {
			strlcpy(here.interface, interface, INTERFACE_SIZE);
			n = config_neighbor(c, &here);
		}
		if (n == NULL)
			n = config_neighbor(c, &anywhere);
	}
	return n;
}

const struct neighbor_conf *
config_rtr(const struct config *c, const struct neighbor_key *key,
    uint32_t port)
{
	VEC_FOREACH(cache, &c->caches)
		if (compare_keys(&cache->link.key, key) == 0 &&
		    cache->link.port == port)
			return &cache->link;
	return NULL;
}

struct neighbor_conf *
config_connection(const struct config *c, size_t index)
{
	if (index < c->neighbors.count)
		return &c->neighbors.items[index];
	index -= c->neighbors.count;
	return index < c->caches.count ? &c->caches.items[index].link : NULL;
}

void
config_flow_key(const struct config *c, const struct network_conf *n,
    uint8_t key[KEY_MAX])
{
	const uint8_t *at = c->flows.items + n->value;

	flow_make_key(key, (struct span){ at + 2, load16(at) });
}

const struct set_entry *
config_first_cover(const struct config *c, const struct set *set,
    const struct prefix *prefix)
{
	if (set->items.count == 0)
		return NULL;
	return set_first(c->set_entries.items + set->items.first,
	    set->items.count, prefix);
}
