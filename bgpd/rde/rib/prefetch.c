#include "common/wire/message.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/prefetch.h"

/* Paths further down an entry's list are left to miss. */
#define PATHS_MAX 8

struct prefetch_batch {
	struct instance *instance;
	const struct rib_table *table;
	size_t count;
	uint32_t hashes[PREFETCH_BATCH_SIZE];
};

static void
fetch_route(uint32_t attrset)
{
	if (attrset != 0)
		prefetch(intern_at(&attrset_pool, attrset));
}

static void
fetch_paths(const struct rib_table *t, const uint32_t *ids, size_t count,
    bool every_route)
{
	const struct path *front[PREFETCH_BATCH_SIZE];
	size_t walking = 0;

	for (size_t i = 0; i < count; i++) {
		const struct rib_entry *e = entry_at(t, ids[i]);

		fetch_route(entry_best(e));
		if ((front[walking] = path_at(e->paths)) != NULL)
			prefetch(front[walking++]);
	}
	for (int depth = 0; depth < PATHS_MAX && walking > 0; depth++) {
		count = walking;
		walking = 0;
		for (size_t i = 0; i < count; i++) {
			if (every_route)
				fetch_route(front[i]->accepted);
			if ((front[walking] = path_at(front[i]->next)) != NULL)
				prefetch(front[walking++]);
		}
	}
}

void
prefetch_entries(const struct rib_table *t, const uint32_t *ids, size_t count)
{
	fetch_paths(t, ids, count, true);
}

/* The first id with the right hash is nearly always the right one. */
static void
batch_run(struct prefetch_batch *p)
{
	uint32_t ids[PREFETCH_BATCH_SIZE];
	size_t found = 0;

	for (size_t i = 0; i < p->count; i++) {
		struct hash_probe probe = hash_index_probe(&p->table->index,
		    p->hashes[i]);

		if ((ids[found] = hash_index_next(&probe)) != 0)
			prefetch(entry_at(p->table, ids[found++]));
	}
	fetch_paths(p->table, ids, found, false);
	p->count = 0;
}

/* Returns how many prefixes joined. */
static size_t
batch_add(struct prefetch_batch *p, const struct family *family,
    struct cursor nlri)
{
	uint8_t key[KEY_MAX];
	const struct rib_table *t;
	size_t joined = 0;

	if (family == NULL)
		return 0;
	t = instance_table(p->instance, family);
	for (; nlri.left > 0 && nlri_get(family, &nlri, key) == NLRI_READ;
	     joined++) {
		if (p->count == PREFETCH_BATCH_SIZE || p->table != t)
			batch_run(p);
		p->table = t;
		p->hashes[p->count] = rib_hash(p->table, key);
		hash_index_prefetch(&p->table->index, p->hashes[p->count++]);
	}
	return joined;
}

/* Reads no more of the message than it takes to find the prefixes. */
static size_t
enlist_message(struct prefetch_batch *p, struct cursor c)
{
	const struct family *family = &families[FAMILY_IPV4];
	struct cursor attributes;
	struct attribute a;
	size_t joined;

	get_span(&c, BGP_HEADER_LEN);
	joined = batch_add(p, family, get_cursor(&c, get16(&c)));
	attributes = get_cursor(&c, get16(&c));
	joined += batch_add(p, family, c);
	while (joined == 0 && attribute_get(&attributes, &a)) {
		uint16_t afi;

		if (a.type != ATTR_MP_REACH && a.type != ATTR_MP_UNREACH)
			continue;
		c = cursor_on(a.value);
		afi = get16(&c);
		family = family_find(afi, get8(&c));
		if (a.type == ATTR_MP_REACH)
			get_span(&c, get8(&c) + 1U);
		joined = batch_add(p, family, c);
	}
	return joined;
}

size_t
prefetch_updates(struct instance *instance, struct span messages)
{
	struct cursor c = cursor_on(messages);
	struct prefetch_batch patrol;
	struct span message;

	patrol.instance = instance;
	patrol.table = &instance->tables[FAMILY_IPV4];
	patrol.count = 0;
	for (size_t joined = 0; joined < PREFETCH_BATCH_SIZE * 3 / 4 &&
	     message_next(&c, &message);)
		joined += enlist_message(&patrol, cursor_on(message));
	batch_run(&patrol);
	return messages.len - c.left;
}

void
prefetch_release(const struct rib_table *t, uint32_t id)
{
	const struct rib_entry *e = entry_at(t, id);

	if (e->paths == 0 && e->refs == 1)
		hash_index_prefetch(&t->index, rib_hash(t, e->key));
}
