/*
 * A set of record ids, one bit each: pending work as state, not as a queue.
 * However often a record changes, it is marked once. A zeroed one is empty.
 */
#pragma once

#include "common/base.h"

struct marks {
	uint64_t *words;
	uint32_t size;	/* in words */
	uint32_t count; /* ids marked */
	uint32_t hand;	/* where marks_next() goes on */
};

void marks_grow(struct marks *, uint32_t id);
void marks_copy(struct marks *to, const struct marks *from);
void marks_add(struct marks *to, const struct marks *from);

/* Marks those that one of the two has, and the other has not. */
void marks_add_difference(struct marks *to, const struct marks *,
    const struct marks *);
void marks_free(struct marks *);

/* Marks every id from 1 up to, but not including, `end`. */
void marks_fill(struct marks *, uint32_t end);

/* The next marked id, going round like a clock's hand; 0 if there is none. */
uint32_t marks_next(struct marks *);

static inline bool
marks_has(const struct marks *m, uint32_t id)
{
	return id / 64 < m->size && (m->words[id / 64] >> id % 64 & 1);
}

static inline void
marks_set(struct marks *m, uint32_t id)
{
	if (id / 64 >= m->size)
		marks_grow(m, id);
	m->count += !marks_has(m, id);
	m->words[id / 64] |= 1ULL << id % 64;
}

/* Says whether it was marked. */
static inline bool
marks_clear(struct marks *m, uint32_t id)
{
	if (!marks_has(m, id))
		return false;
	m->words[id / 64] &= ~(1ULL << id % 64);
	m->count--;
	return true;
}

/* Unmarks and returns the next marked id; 0 if there is none. */
static inline uint32_t
marks_take(struct marks *m)
{
	uint32_t id = marks_next(m);

	marks_clear(m, id);
	return id;
}
