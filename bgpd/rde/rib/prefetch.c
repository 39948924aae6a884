#include "common/wire/message.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/prefetch.h"

/* Only this many paths of each entry are prefetched. */
#define PATHS_MAX 8

struct prefetch_batch {
	struct instance *instance;
	const struct rib_table *table;
	size_t count;
	uint32_t hashes[PREFETCH_BATCH_SIZE];
};

static void
fetch_attrset(uint32_t attrset)
{
	if (attrset != 0)
		prefetch(intern_at(&attrset_pool, attrset));
}

/*
 * Follows the path lists of several entries side by side. It prefetches the
 * best attribute set of each entry, and with `every_attrset` those of all
 * paths.
 */
static void
fetch_paths(const struct rib_table *t, const uint32_t *ids, size_t count,
    bool every_attrset)
{
	const struct path *current[PREFETCH_BATCH_SIZE];
	size_t active = 0;

	for (size_t i = 0; i < count; i++) {
		const struct rib_entry *e = entry_at(t, ids[i]);

		fetch_attrset(entry_best(e));
		if ((current[active] = path_at(e->paths)) != NULL)
			prefetch(current[active++]);
	}
	for (int depth = 0; depth < PATHS_MAX && active > 0; depth++) {
		count = active;
		active = 0;
		for (size_t i = 0; i < count; i++) {
			if (every_attrset)
				fetch_attrset(current[i]->accepted);
			if ((current[active] = path_at(current[i]->next)) !=
			    NULL)
				prefetch(current[active++]);
		}
	}
}

void
prefetch_entries(const struct rib_table *t, const uint32_t *ids, size_t count)
{
	fetch_paths(t, ids, count, true);
}

/*
 * Prefetches the entries and paths of a batch, and empties it. The first id
 * with the right hash is nearly always the right entry, so no key is compared.
 */
static void
batch_run(struct prefetch_batch *batch)
{
	uint32_t ids[PREFETCH_BATCH_SIZE];
	size_t found = 0;

	for (size_t i = 0; i < batch->count; i++) {
		struct hash_probe probe = hash_index_probe(&batch->table->index,
		    batch->hashes[i]);

		if ((ids[found] = hash_index_next(&probe)) != 0)
			prefetch(entry_at(batch->table, ids[found++]));
	}
	fetch_paths(batch->table, ids, found, false);
	batch->count = 0;
}

/* Adds the prefixes of an NLRI field to the batch, and returns their number. */
static size_t
batch_add(struct prefetch_batch *batch, const struct family *family,
    struct cursor nlri)
{
	uint8_t key[KEY_MAX];
	const struct rib_table *t;
	size_t added = 0;

	if (family == NULL)
		return 0;
	t = instance_table(batch->instance, family);
	for (; nlri.left > 0 && nlri_get(family, &nlri, key) == NLRI_READ;
	     added++) {
		if (batch->count == PREFETCH_BATCH_SIZE || batch->table != t)
			batch_run(batch);
		batch->table = t;
		batch->hashes[batch->count] = rib_hash(batch->table, key);
		hash_index_prefetch(&batch->table->index,
		    batch->hashes[batch->count++]);
	}
	return added;
}

/*
 * Adds the prefixes of one UPDATE to the batch, and returns their number. It
 * parses only as much of the message as it takes to find them.
 */
static size_t
batch_add_update(struct prefetch_batch *batch, struct cursor c)
{
	const struct family *family = &families[FAMILY_IPV4];
	struct cursor attributes;
	struct attribute a;
	size_t added;

	get_span(&c, BGP_HEADER_LEN);
	added = batch_add(batch, family, get_cursor(&c, get16(&c)));
	attributes = get_cursor(&c, get16(&c));
	added += batch_add(batch, family, c);
	while (added == 0 && attribute_get(&attributes, &a)) {
		uint16_t afi;

		if (a.type != ATTR_MP_REACH && a.type != ATTR_MP_UNREACH)
			continue;
		c = cursor_on(a.value);
		afi = get16(&c);
		family = family_find(afi, get8(&c));
		if (a.type == ATTR_MP_REACH)
			get_span(&c, get8(&c) + 1U);
		added = batch_add(batch, family, c);
	}
	return added;
}

size_t
prefetch_updates(struct instance *instance, struct span messages)
{
	struct cursor c = cursor_on(messages);
	struct prefetch_batch batch;
	struct span message;

	batch.instance = instance;
	batch.table = &instance->tables[FAMILY_IPV4];
	batch.count = 0;
	for (size_t added = 0;
	     added < PREFETCH_BATCH_SIZE * 3 / 4 && message_next(&c, &message);)
		added += batch_add_update(&batch, cursor_on(message));
	batch_run(&batch);
	return messages.len - c.left;
}

void
prefetch_release(const struct rib_table *t, uint32_t id)
{
	const struct rib_entry *e = entry_at(t, id);

	if (e->paths == 0 && e->refs == 1)
		hash_index_prefetch(&t->index, rib_hash(t, e->key));
}
