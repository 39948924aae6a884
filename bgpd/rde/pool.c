#include <assert.h>

#include "common/hash.h"
#include "common/log.h"
#include "bgpd/rde/pool.h"

/* Close steps where nearly all attribute sets fall, then wide ones. */
static const uint32_t class_size[POOL_CLASSES] = { 24, 32, 40, 48, 56, 64, 72,
	80, 88, 96, 104, 112, 120, 128, 144, 160, 192, 224, 256, 320, 384, 512,
	768, 1 << 10, 2 << 10, 4 << 10, 8 << 10, 16 << 10, 32 << 10, 64 << 10,
	128 << 10, 256 << 10 };

static uint32_t
allocate(struct pool *p, size_t len)
{
	uint32_t kind = 0, slot;

	assert(len <= POOL_STRING_MAX);
	while (class_size[kind] < sizeof(struct pooled) + len)
		kind++;
	if (p->slabs[kind].size == 0)
		slab_init(&p->slabs[kind], class_size[kind]);
	if ((slot = slab_alloc(&p->slabs[kind])) >> POOL_CLASS_BIT != 0)
		fatalx("out of attribute ids");
	return kind << POOL_CLASS_BIT | slot;
}

uint32_t
pool_intern(struct pool *p, struct span string)
{
	uint32_t hash = hash_bytes(string.data, string.len), id;
	struct probe probe = index_probe(&p->index, hash);
	struct pooled *record;

	while ((id = index_next(&probe)) != 0) {
		record = pool_at(p, id);
		if (span_equal(pooled_span(record), string)) {
			record->refs++;
			return id;
		}
	}
	id = allocate(p, string.len);
	record = pool_at(p, id);
	record->refs = 1;
	record->len = string.len;
	memcpy(record->data, string.data, string.len);
	index_insert(&p->index, hash, id);
	return id;
}

void
pool_remove(struct pool *p, uint32_t id)
{
	const struct pooled *record = pool_at(p, id);

	index_remove(&p->index, hash_bytes(record->data, record->len), id);
	slab_free(&p->slabs[id >> POOL_CLASS_BIT],
	    id & ((1U << POOL_CLASS_BIT) - 1));
}

size_t
pool_count(const struct pool *p)
{
	size_t count = 0;

	for (size_t i = 0; i < POOL_CLASSES; i++)
		count += p->slabs[i].count;
	return count;
}

size_t
pool_bytes(const struct pool *p)
{
	size_t bytes = index_bytes(&p->index);

	for (size_t i = 0; i < POOL_CLASSES; i++)
		bytes += slab_bytes(&p->slabs[i]);
	return bytes;
}
