/*
 * A set of record ids, one bit each: pending work as state, not as a queue.
 * However often a record changes, it is marked once. A zeroed one is empty.
 */
#pragma once

#include "common/base.h"

struct bitmap {
	uint64_t *words;
	uint32_t size;	    /* in words */
	uint32_t count;	    /* ids marked */
	uint32_t resume_at; /* where bitmap_next() goes on */
};

void bitmap_grow(struct bitmap *, uint32_t id);
void bitmap_copy(struct bitmap *to, const struct bitmap *from);
void bitmap_add(struct bitmap *to, const struct bitmap *from);

/* Marks those that one of the two has, and the other has not. */
void bitmap_add_difference(struct bitmap *to, const struct bitmap *,
    const struct bitmap *);
void bitmap_free(struct bitmap *);

/* Marks every id from 1 up to, but not including, `end`. */
void bitmap_fill(struct bitmap *, uint32_t end);

/* The next marked id, going round like a clock's hand; 0 if there is none. */
uint32_t bitmap_next(struct bitmap *);

static inline bool
bitmap_has(const struct bitmap *m, uint32_t id)
{
	return id / 64 < m->size && (m->words[id / 64] >> id % 64 & 1);
}

static inline void
bitmap_set(struct bitmap *m, uint32_t id)
{
	if (id / 64 >= m->size)
		bitmap_grow(m, id);
	m->count += !bitmap_has(m, id);
	m->words[id / 64] |= 1ULL << id % 64;
}

/* Says whether it was marked. */
static inline bool
bitmap_clear(struct bitmap *m, uint32_t id)
{
	if (!bitmap_has(m, id))
		return false;
	m->words[id / 64] &= ~(1ULL << id % 64);
	m->count--;
	return true;
}

/* Unmarks and returns the next marked id; 0 if there is none. */
static inline uint32_t
bitmap_take(struct bitmap *m)
{
	uint32_t id = bitmap_next(m);

	bitmap_clear(m, id);
	return id;
}
