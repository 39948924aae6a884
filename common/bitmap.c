#include <stdlib.h>
#include <string.h>

#include "common/bitmap.h"

void
bitmap_grow(struct bitmap *m, uint32_t id)
{
	uint32_t size = id / 64 + id / 256 + 16;

	if (id / 64 < m->size)
		return;
	m->words = xreallocarray(m->words, size, sizeof(*m->words));
	memset(m->words + m->size, 0, (size - m->size) * sizeof(*m->words));
	m->size = size;
}

void
bitmap_copy(struct bitmap *to, const struct bitmap *from)
{
	*to = (struct bitmap){ 0 };
	if (from->count == 0)
		return;
	*to = *from;
	to->words = xcalloc(from->size, sizeof(*to->words));
	memcpy(to->words, from->words, from->size * sizeof(*to->words));
}

void
bitmap_add(struct bitmap *to, const struct bitmap *from)
{
	if (from->count == 0)
		return;
	bitmap_grow(to, from->size * 64 - 1);
	for (uint32_t i = 0; i < from->size; i++) {
		to->count += __builtin_popcountll(from->words[i] &
		    ~to->words[i]);
		to->words[i] |= from->words[i];
	}
}

static uint64_t
word_at(const struct bitmap *m, uint32_t index)
{
	return index < m->size ? m->words[index] : 0;
}

void
bitmap_add_difference(struct bitmap *to, const struct bitmap *a,
    const struct bitmap *b)
{
	for (uint32_t i = MAX(a->size, b->size); i-- > 0;) {
		uint64_t added = (word_at(a, i) ^ word_at(b, i)) &
		    ~word_at(to, i);

		if (added == 0)
			continue;
		if (i >= to->size)
			bitmap_grow(to, 64 * i);
		to->words[i] |= added;
		to->count += __builtin_popcountll(added);
	}
}

void
bitmap_free(struct bitmap *m)
{
	free(m->words);
	*m = (struct bitmap){ 0 };
}

void
bitmap_fill_range(struct bitmap *m, uint32_t first, uint32_t end)
{
	first = MAX(first, 1);
	if (end <= first)
		return;
	bitmap_grow(m, end);
	for (uint32_t i = first / 64; i <= end / 64; i++) {
		uint64_t bits = i < end / 64 ? ~0ULL : (1ULL << end % 64) - 1;

		if (i == first / 64)
			bits &= ~0ULL << first % 64;
		m->count += __builtin_popcountll(bits & ~m->words[i]);
		m->words[i] |= bits;
	}
}

void
bitmap_fill(struct bitmap *m, uint32_t end)
{
	bitmap_fill_range(m, 1, end);
}

uint32_t
bitmap_next(struct bitmap *m)
{
	uint32_t word = m->resume_at / 64, id;
	uint64_t bits;

	if (m->count == 0)
		return 0;
	bits = word < m->size ? m->words[word] & ~0ULL << m->resume_at % 64 : 0;
	while (bits == 0) {
		if (++word >= m->size)
			word = 0;
		bits = m->words[word];
	}
	id = word * 64 + __builtin_ctzll(bits);
	m->resume_at = id + 1;
	return id;
}
