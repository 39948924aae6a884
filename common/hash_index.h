/*
 * A hash index from keys to record ids; the keys stay in the records.
 *
 * It is extendible hashing over small open-addressed segments. A full segment
 * splits alone, so growth never pauses the process, and a slot keeps its hash,
 * so neither a split nor a miss touches a record. A zeroed one is empty.
 *
 *	struct probe probe = index_probe(&index, hash);
 *
 *	while ((id = index_next(&probe)) != 0)
 *		if (the record of id has the key)
 *			return id;
 */
#pragma once

#include "common/arena.h"

#define SEGMENT_SLOTS 2048

struct index_slot {
	uint32_t hash, id;
};

struct index_segment {
	uint32_t depth; /* how many top bits its hashes have in common */
	uint32_t count;
	struct index_slot slots[SEGMENT_SLOTS];
};

struct index {
	struct index_segment **directory; /* by the top `depth` bits */
	uint32_t depth;
	uint32_t segments;
	struct arena arena;
};

struct probe {
	const struct index_segment *segment;
	uint32_t hash, at;
};

void index_insert(struct index *, uint32_t hash, uint32_t id);
void index_remove(struct index *, uint32_t hash, uint32_t id);
void index_free(struct index *);

static inline struct index_segment *
index_segment(const struct index *x, uint32_t hash)
{
	if (x->directory == NULL)
		return NULL;
	return x->directory[(uint64_t)hash << x->depth >> 32];
}

static inline struct probe
index_probe(const struct index *x, uint32_t hash)
{
	return (struct probe){ index_segment(x, hash), hash, hash };
}

/* The next id with the probe's hash, or 0. */
static inline uint32_t
index_next(struct probe *p)
{
	while (p->segment != NULL) {
		struct index_slot slot;

		slot = p->segment->slots[p->at++ % SEGMENT_SLOTS];
		if (slot.id == 0 || slot.hash == p->hash)
			return slot.id;
	}
	return 0;
}

/* Starts fetching what a probe or a change for this hash will read first. */
static inline void
index_prefetch(const struct index *x, uint32_t hash)
{
	const struct index_segment *segment = index_segment(x, hash);

	if (segment == NULL)
		return;
	prefetch(&segment->slots[hash % SEGMENT_SLOTS]);
	prefetch(&segment->count);
}

static inline size_t
index_bytes(const struct index *x)
{
	return x->segments * sizeof(struct index_segment);
}
