/*
 * A hash index maps keys to record ids. It stores only hashes and ids, so the
 * caller compares the key in each record that HASH_INDEX_FOREACH yields.
 *
 * The index uses extendible hashing over small open-addressed segments. A full
 * segment splits alone, so growth never pauses the process. A slot keeps its
 * hash, so neither a split nor a miss touches a record. A zeroed index is
 * empty.
 */
#pragma once

#include "common/arena.h"

#define SEGMENT_SLOTS 2048

/* A slot is empty if its id is 0. */
struct hash_slot {
	uint32_t hash, id;
};

struct hash_segment {
	uint32_t depth; /* how many top bits its hashes have in common */
	uint32_t count; /* the slots in use */
	struct hash_slot slots[SEGMENT_SLOTS];
};

struct hash_index {
	/* The top `depth` bits of a hash are the index of its segment here. */
	struct hash_segment **directory;

	uint32_t depth;
	uint32_t segments;
	struct arena arena;
};

/* The state of a search for the records that have one hash. */
struct hash_probe {
	const struct hash_segment *segment;
	uint32_t hash, at;
};

/* Adds an id, which must not be 0. It does not check for a duplicate key. */
void hash_index_insert(struct hash_index *, uint32_t hash, uint32_t id);

/* Removes an id, which must have been inserted with this hash. */
void hash_index_remove(struct hash_index *, uint32_t hash, uint32_t id);

void hash_index_free(struct hash_index *);

/* Returns the segment for a hash, or NULL if nothing was ever inserted. */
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

/* Returns the next id that has the probe's hash, or 0 if there is no more. */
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

/*
 * Declares `id`, and loops over the ids that were inserted with this hash. The
 * body must not continue the loop after it has changed the index.
 */
#define HASH_INDEX_FOREACH(id, index, hash)                                \
	for (struct hash_probe id##_probe = hash_index_probe(index, hash); \
	     id##_probe.segment != NULL; id##_probe.segment = NULL)        \
		for (uint32_t id; ((id) = hash_index_next(&id##_probe)) != 0;)

/* Prefetches what a lookup, insertion or removal of this hash reads first. */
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
