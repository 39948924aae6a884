/*
 * A set of record ids, with one bit for each. It holds pending work in place of
 * a queue: however often a record changes, it is marked once, so the memory is
 * bounded by the size of the table. Id 0 means none. A zeroed bitmap is empty.
 */
#pragma once

#include "common/base.h"

struct bitmap {
	uint64_t *words;
	uint32_t size;	    /* the length of `words` */
	uint32_t count;	    /* the number of ids that are marked */
	uint32_t resume_at; /* the id at which bitmap_next() starts to look */
};

/* Makes the bitmap large enough to hold `id`. */
void bitmap_grow(struct bitmap *, uint32_t id);

/* Makes `to` a copy of `from`. What `to` held before is not freed. */
void bitmap_copy(struct bitmap *to, const struct bitmap *from);

/* Marks in `to` every id that is marked in `from`. */
void bitmap_add(struct bitmap *to, const struct bitmap *from);

/* Marks in `to` every id that is marked in exactly one of the other bitmaps. */
void bitmap_add_difference(struct bitmap *to, const struct bitmap *,
    const struct bitmap *);

void bitmap_free(struct bitmap *);

/* Marks every id but 0 from `first` up to, but not including, `end`. */
void bitmap_fill_range(struct bitmap *, uint32_t first, uint32_t end);

/* Marks every id from 1 up to, but not including, `end`. */
void bitmap_fill(struct bitmap *, uint32_t end);

/*
 * Returns the next marked id and leaves it marked, or returns 0 if none is
 * marked. The search resumes after the previous result and wraps around, so
 * that no id waits for ever.
 */
uint32_t bitmap_next(struct bitmap *);

/* Returns how many ids the bitmap has room for. Every marked id is below it. */
static inline uint64_t
bitmap_capacity(const struct bitmap *m)
{
	return 64 * (uint64_t)m->size;
}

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

/* Unmarks an id, and returns true if it was marked. */
static inline bool
bitmap_clear(struct bitmap *m, uint32_t id)
{
	if (!bitmap_has(m, id))
		return false;
	m->words[id / 64] &= ~(1ULL << id % 64);
	m->count--;
	return true;
}

/* Unmarks and returns the next marked id, or returns 0 if there is none. */
static inline uint32_t
bitmap_take(struct bitmap *m)
{
	uint32_t id = bitmap_next(m);

	bitmap_clear(m, id);
	return id;
}
