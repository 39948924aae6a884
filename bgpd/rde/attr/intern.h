/*
 * An intern pool stores each distinct byte string once, under a 31-bit id, so
 * comparing two ids compares the contents. Records are reference-counted and
 * live in slabs, one slab for each size class. A string may be of any length,
 * because those of the last class are allocated one by one. A zeroed pool is
 * empty.
 */
#pragma once

#include "common/cursor.h"
#include "common/hash_index.h"
#include "common/slab.h"

#define INTERN_CLASSES 32

/* An id has its size class from this bit up, and its slab slot below. */
#define INTERN_CLASS_BIT 26

struct interned {
	uint32_t refs;
	uint32_t len; /* of `data`, in bytes */
	uint32_t data[];
};

struct intern_pool {
	struct slab slabs[INTERN_CLASSES];
	struct hash_index index;

	/* The strings that are too long for a slab take this many bytes. */
	size_t large_bytes;
};

/*
 * Returns the id of a string, with a reference that the caller owns. If the
 * record's `refs` is then 1, the string has just been added.
 */
uint32_t intern_string(struct intern_pool *, struct span);

/*
 * Frees a record. The user of the pool decrements `refs` itself, and calls this
 * when the count reaches 0.
 */
void intern_remove(struct intern_pool *, uint32_t id);

/* Returns the number of strings in the pool. */
size_t intern_count(const struct intern_pool *);

/* Returns the memory that the pool takes, including its index. */
size_t intern_bytes(const struct intern_pool *);

/* Returns the memory that one record takes, with its header and rounding. */
size_t intern_record_bytes(const struct intern_pool *, uint32_t id);

/* Returns true if some size class has used more than 15/16 of its ids. */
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
