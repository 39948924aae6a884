#include "common/hash.h"
#include "bgpd/rde/attr/intern.h"

#define LARGE_CLASS (INTERN_CLASSES - 1)
#define CLASS_IDS   (1U << INTERN_CLASS_BIT)

/*
 * These are the record sizes of the classes, in bytes. They are close together
 * in the range where nearly all attribute sets fall.
 */
static const uint32_t class_size[LARGE_CLASS] = { 24, 32, 40, 48, 56, 64, 72,
	80, 88, 96, 104, 112, 120, 128, 144, 160, 192, 224, 256, 320, 384, 512,
	768, 1 << 10, 2 << 10, 4 << 10, 8 << 10, 16 << 10, 32 << 10, 64 << 10,
	128 << 10 };

/*
 * Allocates a record of the last class, and returns its slot. Each such record
 * is a whole chunk of its slab, so intern_at() finds it as it finds any other.
 * The linear search for a free slot costs less than copying the string.
 */
static uint32_t
allocate_large(struct intern_pool *p, size_t size)
{
	struct slab *s = &p->slabs[LARGE_CLASS];
	uint32_t slot = 0;

	while (*VEC_REACH(&s->chunks, slot) != NULL)
		slot++;
	s->chunks.items[slot] = xcalloc(1, size);
	s->count++;
	p->large_bytes += size;
	return slot;
}

static void
free_large(struct intern_pool *p, uint32_t id)
{
	struct slab *s = &p->slabs[LARGE_CLASS];

	p->large_bytes -= intern_record_bytes(p, id);
	s->count--;
	free(intern_at(p, id));
	s->chunks.items[id % CLASS_IDS] = NULL;
}

/* Returns the id of a new record with room for a string of `len` bytes. */
static uint32_t
allocate(struct intern_pool *p, size_t len)
{
	size_t size = sizeof(struct interned) + len;
	uint32_t class = 0, slot;

	while (class < LARGE_CLASS && class_size[class] < size)
		class ++;
	if (class == LARGE_CLASS)
		return class << INTERN_CLASS_BIT | allocate_large(p, size);
	if (p->slabs[class].size == 0)
		slab_init(&p->slabs[class], class_size[class]);
	if ((slot = slab_alloc(&p->slabs[class])) >= CLASS_IDS)
		out_of_memory();
	return class << INTERN_CLASS_BIT | slot;
}

uint32_t
intern_string(struct intern_pool *p, struct span string)
{
	uint32_t hash = hash_bytes(string.data, string.len), id;
	struct interned *record;

	HASH_INDEX_FOREACH(known, &p->index, hash) {
		record = intern_at(p, known);
		if (span_equal(interned_span(record), string)) {
			record->refs++;
			return known;
		}
	}
	id = allocate(p, string.len);
	record = intern_at(p, id);
	record->refs = 1;
	record->len = string.len;
	memcpy(record->data, string.data, string.len);
	hash_index_insert(&p->index, hash, id);
	return id;
}

void
intern_remove(struct intern_pool *p, uint32_t id)
{
	const struct interned *record = intern_at(p, id);

	hash_index_remove(&p->index, hash_bytes(record->data, record->len), id);
	if (id >> INTERN_CLASS_BIT == LARGE_CLASS)
		free_large(p, id);
	else
		slab_free(&p->slabs[id >> INTERN_CLASS_BIT], id % CLASS_IDS);
}

size_t
intern_count(const struct intern_pool *p)
{
	size_t count = 0;

	for (size_t i = 0; i < INTERN_CLASSES; i++)
		count += p->slabs[i].count;
	return count;
}

size_t
intern_bytes(const struct intern_pool *p)
{
	size_t bytes = hash_index_bytes(&p->index) + p->large_bytes;

	for (size_t i = 0; i < INTERN_CLASSES; i++)
		bytes += slab_bytes(&p->slabs[i]);
	return bytes;
}

size_t
intern_record_bytes(const struct intern_pool *p, uint32_t id)
{
	uint32_t class = id >> INTERN_CLASS_BIT;

	if (class == LARGE_CLASS)
		return sizeof(struct interned) + intern_at(p, id)->len;
	return class_size[class];
}

bool
intern_is_short_of_ids(const struct intern_pool *p)
{
	for (size_t i = 0; i < INTERN_CLASSES; i++)
		if (p->slabs[i].count > CLASS_IDS - CLASS_IDS / 16)
			return true;
	return false;
}
