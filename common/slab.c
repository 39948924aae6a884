#include <assert.h>
#include <string.h>

#include "common/log.h"
#include "common/slab.h"

/* Large enough that malloc maps it, so pages cost nothing until used. */
#define CHUNK_BYTES (256 * 1024UL)

void
slab_init(struct slab *s, size_t record_size)
{
	assert(record_size > 0);
	*s = (struct slab){ .size = roundup(record_size, sizeof(s->free)),
		.end = 1 };
	while ((size_t)s->size << s->shift < CHUNK_BYTES)
		s->shift++;
}

void
slab_destroy(struct slab *s)
{
	arena_free(&s->arena);
	VEC_FREE(&s->chunks);
	slab_init(s, s->size);
}

uint32_t
slab_alloc(struct slab *s)
{
	uint32_t id = s->free;

	s->count++;
	if (id != 0) {
		memcpy(&s->free, slab_at(s, id), sizeof(s->free));
		memset(slab_at(s, id), 0, sizeof(s->free));
		return id;
	}
	if (s->end == UINT32_MAX)
		fatalx("out of record ids");
	while (s->end >> s->shift >= s->chunks.count)
		VEC_PUSH(&s->chunks,
		    s->new_chunk != NULL ?
			s->new_chunk(s) :
			arena_alloc(&s->arena, slab_chunk_bytes(s)));
	return s->end++;
}

void
slab_free(struct slab *s, uint32_t id)
{
	assert(id != 0 && id < s->end && s->count > 0);
	memset(slab_at(s, id), 0, s->size);
	memcpy(slab_at(s, id), &s->free, sizeof(s->free));
	s->free = id;
	s->count--;
}
