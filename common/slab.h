/*
 * Records of one size, named by small dense ids. Id 0 means none. A record
 * never moves, and freed ids are used again before new ones. A chunk whose
 * records are all free goes back to the system, and they still read as zeros.
 */
#pragma once

#include "common/arena.h"

struct chunk_state {
	uint32_t used; /* records */
	uint32_t free; /* the first free id, which holds the next */
	uint32_t next; /* the next chunk in `with_free` or in `released` */
};

/* The first chunk is number 1 in the lists, so that 0 can end them. */
struct slab {
	VEC(uint8_t *) chunks;
	uint32_t size;	/* of a record */
	uint32_t shift; /* log2 of the records in a chunk */
	uint32_t end;	/* every id ever given out is below this */
	uint32_t count; /* records in use */

	VEC(struct chunk_state) states;
	uint32_t with_free; /* a list of the chunks that have free records */
	uint32_t released;  /* a list of the chunks that have no memory */
	uint32_t released_count;
	uint32_t spare; /* the chunk that emptied last keeps its memory */
	struct arena arena;

	/* Optional, in place of the arena: zeroed memory, never freed. */
	void *(*new_chunk)(const struct slab *);
};

void slab_init(struct slab *, size_t record_size);
void slab_destroy(struct slab *);

/* The id of a zeroed record. */
uint32_t slab_alloc(struct slab *);

/*
 * The first four bytes link the free records and the rest is zeroed, so that
 * a walk over all ids can tell a free record by any other field.
 */
void slab_free(struct slab *, uint32_t id);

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

static inline size_t
slab_bytes(const struct slab *s)
{
	return (size_t)s->end * s->size -
	    s->released_count * slab_chunk_bytes(s);
}
