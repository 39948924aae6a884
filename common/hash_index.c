#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "common/hash_index.h"

#define SEGMENT_FULL (SEGMENT_SLOTS * 13 / 16)

static struct hash_segment *
segment_new(struct hash_index *x, uint32_t depth)
{
	struct hash_segment *s = arena_alloc(&x->arena, sizeof(*s));

	s->depth = depth;
	x->segments++;
	return s;
}

static void
segment_insert(struct hash_segment *s, struct hash_slot slot)
{
	uint32_t at = slot.hash;

	while (s->slots[at % SEGMENT_SLOTS].id != 0)
		at++;
	s->slots[at % SEGMENT_SLOTS] = slot;
	s->count++;
}

static void
double_directory(struct hash_index *x)
{
	size_t size = (size_t)2 << x->depth++;

	x->directory = xreallocarray(x->directory, size, sizeof(void *));
	while (size-- > 0)
		x->directory[size] = x->directory[size / 2];
}

/*
 * Splits the segment that holds `hash` in two. The entries in the upper half of
 * its range of hashes move to a new segment.
 */
static void
split(struct hash_index *x, uint32_t hash)
{
	struct hash_segment *low = hash_index_segment(x, hash), *high;
	struct hash_slot slots[SEGMENT_SLOTS];
	size_t half, first;

	if (low->depth == x->depth)
		double_directory(x);
	high = segment_new(x, ++low->depth);
	half = (size_t)1 << (x->depth - low->depth);
	first = ((uint64_t)hash << x->depth >> 32) & ~(2 * half - 1);
	for (size_t i = half; i < 2 * half; i++)
		x->directory[first + i] = high;

	memcpy(slots, low->slots, sizeof(slots));
	memset(low->slots, 0, sizeof(slots));
	low->count = 0;
	for (size_t i = 0; i < SEGMENT_SLOTS; i++)
		if (slots[i].id != 0)
			segment_insert(hash_index_segment(x, slots[i].hash),
			    slots[i]);
}

void
hash_index_insert(struct hash_index *x, uint32_t hash, uint32_t id)
{
	if (x->directory == NULL) {
		x->directory = xcalloc(1, sizeof(void *));
		x->directory[0] = segment_new(x, 0);
	}
	while (hash_index_segment(x, hash)->count >= SEGMENT_FULL)
		split(x, hash);
	segment_insert(hash_index_segment(x, hash),
	    (struct hash_slot){ hash, id });
}

void
hash_index_remove(struct hash_index *x, uint32_t hash, uint32_t id)
{
	struct hash_segment *s = hash_index_segment(x, hash);
	uint32_t hole = hash % SEGMENT_SLOTS;

	for (; s->slots[hole].id != id; hole = (hole + 1) % SEGMENT_SLOTS)
		assert(s->slots[hole].id != 0);

	/*
	 * Searches stop at an empty slot, so move back into the emptied slot
	 * each later entry that could otherwise no longer be found.
	 */
	for (uint32_t at = (hole + 1) % SEGMENT_SLOTS; s->slots[at].id != 0;
	     at = (at + 1) % SEGMENT_SLOTS) {
		uint32_t displacement = (at - s->slots[at].hash) %
		    SEGMENT_SLOTS;

		if (displacement >= (at - hole) % SEGMENT_SLOTS) {
			s->slots[hole] = s->slots[at];
			hole = at;
		}
	}
	s->slots[hole] = (struct hash_slot){ 0 };
	s->count--;
}

void
hash_index_free(struct hash_index *x)
{
	arena_free(&x->arena);
	free(x->directory);
	*x = (struct hash_index){ 0 };
}
