#include <assert.h>
#include <string.h>

#include "common/slab.h"

/*
 * A chunk whose memory was returned to the system points to these zeros, so
 * that slab_at() can still read any id.
 */
static _Alignas(max_align_t) uint8_t zero_chunk[2 * ARENA_MAPPED_MIN];

void
slab_init(struct slab *s, size_t record_size)
{
	assert(record_size > 0);
	*s = (struct slab){ .size = roundup(record_size, sizeof(uint32_t)),
		.end = 1 };
	while (slab_chunk_bytes(s) < ARENA_MAPPED_MIN)
		s->shift++;
}

void
slab_destroy(struct slab *s)
{
	arena_free(&s->arena);
	VEC_FREE(&s->chunks);
	VEC_FREE(&s->states);
	slab_init(s, s->size);
}

static struct chunk_state *
state_of(const struct slab *s, uint32_t chunk)
{
	return &s->states.items[chunk - 1];
}

static uint32_t
chunk_of(const struct slab *s, uint32_t id)
{
	return 1 + (id >> s->shift);
}

static inline void
link_free(struct slab *s, uint32_t id)
{
	uint32_t chunk = chunk_of(s, id);
	struct chunk_state *state = state_of(s, chunk);
	uint32_t next = state->free;

	if (next == 0) {
		state->next = s->with_free;
		s->with_free = chunk;
	}
	state->free = id;
	memcpy(slab_at(s, id), &next, sizeof(next));
}

/*
 * Allocates memory again for the first chunk on the `released` list. Its ids
 * will be given out in rising order.
 */
static void
restore_chunk(struct slab *s)
{
	uint32_t chunk = s->released, first = (chunk - 1) << s->shift;

	s->released = state_of(s, chunk)->next;
	s->released_count--;
	s->chunks.items[chunk - 1] = arena_alloc(&s->arena,
	    slab_chunk_bytes(s));
	for (uint32_t i = 1U << s->shift; i-- > 0;)
		link_free(s, first + i);
}

/*
 * Returns a chunk that has a free record, or NULL. A chunk whose memory was
 * returned to the system stays on the `with_free` list until it reaches the
 * head, and this function then moves it to `released`.
 */
static struct chunk_state *
first_with_free(struct slab *s)
{
	uint32_t chunk;

	while ((chunk = s->with_free) != 0 && state_of(s, chunk)->free == 0) {
		s->with_free = state_of(s, chunk)->next;
		state_of(s, chunk)->next = s->released;
		s->released = chunk;
	}
	if (s->with_free == 0 && s->released != 0)
		restore_chunk(s);
	return s->with_free != 0 ? state_of(s, s->with_free) : NULL;
}

static uint32_t
new_id(struct slab *s)
{
	if (s->end == UINT32_MAX)
		out_of_memory();
	while (s->end >> s->shift >= s->chunks.count) {
		VEC_PUSH(&s->chunks,
		    s->new_chunk != NULL ?
			s->new_chunk(s) :
			arena_alloc(&s->arena, slab_chunk_bytes(s)));
		VEC_PUSH(&s->states, (struct chunk_state){ 0 });
	}
	state_of(s, chunk_of(s, s->end))->used++;
	return s->end++;
}

uint32_t
slab_alloc(struct slab *s)
{
	struct chunk_state *state = first_with_free(s);
	uint32_t id;

	s->count++;
	if (state == NULL)
		return new_id(s);
	id = state->free;
	state->used++;
	memcpy(&state->free, slab_at(s, id), sizeof(state->free));
	memset(slab_at(s, id), 0, sizeof(state->free));
	if (state->free == 0)
		s->with_free = state->next;
	return id;
}

/*
 * If no record in the chunk is in use, returns its memory to the system. The
 * first and the last chunk are always kept, because they have ids that were
 * never given out.
 */
static void
release_if_empty(struct slab *s, uint32_t chunk)
{
	if (chunk <= 1 || chunk == s->chunks.count ||
	    state_of(s, chunk)->used > 0 || s->new_chunk != NULL ||
	    slab_chunk_bytes(s) > sizeof(zero_chunk) ||
	    !arena_release(&s->arena, s->chunks.items[chunk - 1],
		slab_chunk_bytes(s)))
		return;
	s->chunks.items[chunk - 1] = zero_chunk;
	state_of(s, chunk)->free = 0;
	s->released_count++;
}

void
slab_free(struct slab *s, uint32_t id)
{
	uint32_t chunk = chunk_of(s, id);

	assert(id != 0 && id < s->end && state_of(s, chunk)->used > 0);
	memset(slab_at(s, id), 0, s->size);
	link_free(s, id);
	s->count--;
	if (--state_of(s, chunk)->used == 0 && chunk != s->spare) {
		release_if_empty(s, s->spare);
		s->spare = chunk;
	}
}
