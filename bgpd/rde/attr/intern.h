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

#define INTERN_CLASSES	 32
#define INTERN_CLASS_BIT 26

struct interned {
	uint32_t refs;
	uint32_t len;
	uint32_t data[];
};

struct intern_pool {
	struct slab slabs[INTERN_CLASSES];
	struct hash_index index;
	size_t large_bytes; /* in the last class */
};

/* Returns a new reference. The string is new if that is its only one. */
uint32_t intern_string(struct intern_pool *, struct span);

/* For when the last reference has gone. */
void intern_remove(struct intern_pool *, uint32_t id);

size_t intern_count(const struct intern_pool *);
size_t intern_bytes(const struct intern_pool *);

/* The memory that one record takes, which is more than its length. */
size_t intern_record_bytes(const struct intern_pool *, uint32_t id);

/* Says whether some class has used 15/16 of its ids. */
bool intern_is_short_of_ids(const struct intern_pool *);

static inline struct interned *
intern_at(const struct intern_pool *p, uint32_t id)
{
	return slab_at(&p->slabs[id >> INTERN_CLASS_BIT],
	    id & ((1U << INTERN_CLASS_BIT) - 1));
}

static inline struct span
interned_span(const struct interned *record)
{
	return (struct span){ (const uint8_t *)record->data, record->len };
}
