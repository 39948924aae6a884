/*
 * Interned byte strings: equal strings are one record with one 31-bit id, so
 * comparing ids compares contents. Records are reference-counted and live in
 * slabs, one for each class of size. A string may be of any length: those of
 * the last class are allocated one by one. A zeroed pool is empty.
 */
#pragma once

#include "common/cursor.h"
#include "common/hash_index.h"
#include "common/slab.h"

#define POOL_CLASSES   32
#define POOL_CLASS_BIT 26

struct pooled {
	uint32_t refs;
	uint32_t len;
	uint32_t data[];
};

struct pool {
	struct slab slabs[POOL_CLASSES];
	struct hash_index index;
	size_t large_bytes; /* in the last class */
};

/* Returns a new reference. The string is new if that is its only one. */
uint32_t pool_intern(struct pool *, struct span);

/* For when the last reference has gone. */
void pool_remove(struct pool *, uint32_t id);

size_t pool_count(const struct pool *);
size_t pool_bytes(const struct pool *);

/* The memory that one record takes, which is more than its length. */
size_t pool_record_bytes(const struct pool *, uint32_t id);

/* Says whether some class has used 15/16 of its ids. */
bool pool_is_short_of_ids(const struct pool *);

static inline struct pooled *
pool_at(const struct pool *p, uint32_t id)
{
	return slab_at(&p->slabs[id >> POOL_CLASS_BIT],
	    id & ((1U << POOL_CLASS_BIT) - 1));
}

static inline struct span
pooled_span(const struct pooled *record)
{
	return (struct span){ (const uint8_t *)record->data, record->len };
}
