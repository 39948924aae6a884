/*
 * A slab allocates records of one size, and names them by small dense ids,
 * which take half the space of pointers and can index a bitmap. Id 0 means
 * none. A record never moves, and freed ids are reused before new ones.
 *
 * Records are allocated in chunks. A chunk whose records are all free is
 * returned to the system, and its records can still be read, as zeros.
 */
#pragma once

#include "common/arena.h"

struct chunk_state {
	uint32_t used; /* the number of records in use */
	uint32_t free; /* the first free id; its record holds the next */

	/*
	 * The next chunk on the list that this one is on, which is `with_free`
	 * or `released` in struct slab.
	 */
	uint32_t next;
};

/* In the lists of chunks, numbering starts at 1, so that 0 can end a list. */
struct slab {
	VEC(uint8_t *) chunks;
	uint32_t size;	/* the bytes in a record */
	uint32_t shift; /* log2 of the records in a chunk */
	uint32_t end;	/* every id ever given out is below this */
	uint32_t count; /* records in use */

	VEC(struct chunk_state) states;
	uint32_t with_free; /* a list of the chunks that have free records */
	uint32_t released;  /* a list of the chunks that have no memory */
	uint32_t released_count;

	/*
	 * The chunk that most recently became empty. Its memory is not returned
	 * to the system until another chunk becomes empty.
	 */
	uint32_t spare;

	struct arena arena;

	/*
	 * If set, this function supplies chunks in place of the arena. It
	 * returns slab_chunk_bytes() of zeroed memory, which the slab never
	 * frees.
	 */
	void *(*new_chunk)(const struct slab *);
};

void slab_init(struct slab *, size_t record_size);

/* Frees all the records, and leaves the slab as slab_init() made it. */
void slab_destroy(struct slab *);

/* Allocates a zeroed record and returns its id. A failure ends the process. */
uint32_t slab_alloc(struct slab *);

/*
 * Frees a record. Its first four bytes then link the free list and the rest is
 * zero, so a walk over all ids can recognize a free record by any other field.
 */
void slab_free(struct slab *, uint32_t id);

/* Returns the record with this id, which must be below `end`. */
static inline void *
slab_at(const struct slab *s, uint32_t id)
{
	return s->chunks.items[id >> s->shift] +
	    (size_t)(id & ((1U << s->shift) - 1)) * s->size;
}

static inline size_t
slab_chunk_bytes(const struct slab *s)
{
	return (size_t)s->size << s->shift;
}

/*
 * Returns the bytes that records occupy, including free ones not yet released.
 */
static inline size_t
slab_bytes(const struct slab *s)
{
	return (size_t)s->end * s->size -
	    s->released_count * slab_chunk_bytes(s);
}
