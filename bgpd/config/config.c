#include <stdlib.h>

#include "common/secret.h"
#include "bgpd/config/config.h"
#include "common/wire/flow.h"

#define TO_SESSION (1U << FOR_SESSION_ENGINE)
#define TO_RDE	   (1U << FOR_RDE)

/* A message's id is 0 for the globals, or one more than an index in parts[]. */
#define GLOBALS_ID 0
#define CHUNK_MAX  (64 * 1024UL)

#define PART(vec, readers)                                            \
	{                                                             \
		offsetof(struct config, vec),                         \
		    sizeof(*((struct config *)0)->vec.items), readers \
	}

static const struct part {
	size_t offset, item_size;
	unsigned int readers;
} parts[] = {
	PART(listens, TO_SESSION),
	PART(sockets, TO_SESSION),
	PART(neighbors, TO_SESSION | TO_RDE),
	PART(neighbors_by_key, TO_SESSION | TO_RDE),
	PART(networks, TO_RDE),
	PART(flows, TO_RDE),
	PART(vpns, TO_RDE),
	PART(caches, TO_SESSION | TO_RDE),
	PART(aggregates, TO_RDE),
	PART(ribs, TO_RDE),
	PART(rules, TO_RDE),
	PART(tests, TO_RDE),
	PART(actions, TO_RDE),
	PART(sets, TO_RDE),
	PART(set_entries, TO_RDE),
	PART(set_numbers, TO_RDE),
	PART(pftables, TO_RDE),
	PART(file_names, TO_RDE),
	PART(keys, 0),
	PART(dumps, 0),
	PART(dump_uses, 0),

	PART(refusals, 0),
};

/* Any of the vectors. It still counts in items of its own type. */
typedef VEC(uint8_t) any_vec;

static any_vec
part_of(const struct config *c, const struct part *part)
{
	any_vec v;

	memcpy(&v, (const char *)c + part->offset, sizeof(v));
	return v;
}

static bool
is_secret(const struct part *part)
{
	return part->offset == offsetof(struct config, keys);
}

static void
append(struct config *c, const struct part *part, struct span items)
{
	size_t size = part->item_size, count = items.len / size;
	any_vec v = part_of(c, part);

	if (v.count + count > v.room) {
		v.room = MAX(v.count + count, 2 * v.room);
		v.items = is_secret(part) ?
		    secret_resize(v.items, v.room * size) :
		    xreallocarray(v.items, v.room, size);
	}
	memcpy(v.items + v.count * size, items.data, items.len);
	v.count += count;
	memcpy((char *)c + part->offset, &v, sizeof(v));
}

void
config_free(struct config *c)
{
	for (size_t i = 0; c != NULL && i < nitems(parts); i++) {
		if (is_secret(&parts[i]))
			secret_free(part_of(c, &parts[i]).items);
		else
			free(part_of(c, &parts[i]).items);
	}
	free(c);
}

uint32_t
config_add_keys(struct config *c, const struct keys *keys)
{
	static const struct part part = PART(keys, 0);

	append(c, &part, (struct span){ (const uint8_t *)keys, sizeof(*keys) });
	return c->keys.count;
}

const struct keys *
config_keys(const struct config *c, const struct neighbor_conf *n)
{
	static const struct keys none;

	return n->keys != 0 ? &c->keys.items[n->keys - 1] : &none;
}

bool
config_can_run(const struct config *c, struct buf *messages)
{
	if (c->refusals.count > 0)
		put_bytes(messages, c->refusals.items, c->refusals.count);
	return c->refusals.count == 0;
}

void
config_send(struct channel *ch, uint16_t type, const struct config *c,
    enum config_reader reader)
{
	channel_send(ch, type, GLOBALS_ID, &c->global, sizeof(c->global));
	for (size_t i = 0; i < nitems(parts); i++) {
		size_t size = parts[i].item_size, step = CHUNK_MAX / size;
		any_vec v = part_of(c, &parts[i]);

		if (reader != FOR_PARENT &&
		    (parts[i].readers & 1U << reader) == 0)
			continue;
		for (size_t at = 0; at < v.count; at += step)
			channel_send(ch, type, i + 1, v.items + at * size,
			    MIN(step, v.count - at) * size);
	}
}

bool
config_receive(struct config **staged, struct imsg *msg)
{
	const struct part *part;

	if (*staged == NULL)
		*staged = xcalloc(1, sizeof(**staged));
	if (msg->id == GLOBALS_ID)
		return IMSG_GET(msg, &(*staged)->global);
	if (msg->id > nitems(parts))
		return false;
	part = &parts[msg->id - 1];
	if (msg->body.left == 0 || msg->body.left % part->item_size != 0)
		return false;
	append(*staged, part, cursor_rest(&msg->body));
	return true;
}

struct ranked {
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
	struct ranked *ranks = xcalloc(count, sizeof(*ranks));

	for (size_t i = 0; i < count; i++)
		ranks[i] = (struct ranked){ c->neighbors.items[i].key, i };
	qsort(ranks, count, sizeof(*ranks), compare_keys);
	c->neighbors_by_key.count = 0;
	for (size_t i = 0; i < count; i++)
		VEC_PUSH(&c->neighbors_by_key, ranks[i].index);
	free(ranks);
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
config_cache(const struct config *c, const struct neighbor_key *key,
    uint32_t port)
{
	VEC_FOREACH(cache, &c->caches)
		if (compare_keys(&cache->link.key, key) == 0 &&
		    cache->link.port == port)
			return &cache->link;
	return NULL;
}

struct neighbor_conf *
config_link(const struct config *c, size_t index)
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
