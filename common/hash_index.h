/*
 * A hash index from keys to record ids; the keys stay in the records.
 *
 * It is extendible hashing over small open-addressed segments. A full segment
 * splits alone, so growth never pauses the process, and a slot keeps its hash,
 * so neither a split nor a miss touches a record. A zeroed one is empty.
 *
 *	HASH_INDEX_FOREACH(id, &index, hash)
 *		if (the record of id has the key)
 *			return id;
 */
#pragma once

#include "common/arena.h"

#define SEGMENT_SLOTS 2048

struct hash_slot {
	uint32_t hash, id;
};

struct hash_segment {
	uint32_t depth; /* how many top bits its hashes have in common */
	uint32_t count;
	struct hash_slot slots[SEGMENT_SLOTS];
};

struct hash_index {
	struct hash_segment **directory; /* by the top `depth` bits */
	uint32_t depth;
	uint32_t segments;
	struct arena arena;
};

struct hash_probe {
	const struct hash_segment *segment;
	uint32_t hash, at;
};

void hash_index_insert(struct hash_index *, uint32_t hash, uint32_t id);
void hash_index_remove(struct hash_index *, uint32_t hash, uint32_t id);
void hash_index_free(struct hash_index *);

static inline struct hash_segment *
hash_index_segment(const struct hash_index *x, uint32_t hash)
{
	if (x->directory == NULL)
		return NULL;
	return x->directory[(uint64_t)hash << x->depth >> 32];
}

static inline struct hash_probe
hash_index_probe(const struct hash_index *x, uint32_t hash)
{
	return (struct hash_probe){ hash_index_segment(x, hash), hash, hash };
}

/* The next id with the probe's hash, or 0. */
static inline uint32_t
hash_index_next(struct hash_probe *p)
{
	while (p->segment != NULL) {
		struct hash_slot slot;

		slot = p->segment->slots[p->at++ % SEGMENT_SLOTS];
		if (slot.id == 0 || slot.hash == p->hash)
			return slot.id;
	}
	return 0;
}

/* Declares `id`, which is each record's with that hash in turn. */
#define HASH_INDEX_FOREACH(id, index, hash)                                \
	for (struct hash_probe id##_probe = hash_index_probe(index, hash); \
	     id##_probe.segment != NULL; id##_probe.segment = NULL)        \
		for (uint32_t id; ((id) = hash_index_next(&id##_probe)) != 0;)

/* Starts fetching what a probe or a change for this hash will read first. */
static inline void
hash_index_prefetch(const struct hash_index *x, uint32_t hash)
{
	const struct hash_segment *segment = hash_index_segment(x, hash);

	if (segment == NULL)
		return;
	prefetch(&segment->slots[hash % SEGMENT_SLOTS]);
	prefetch(&segment->count);
}

static inline size_t
hash_index_bytes(const struct hash_index *x)
{
	return x->segments * sizeof(struct hash_segment);
}
