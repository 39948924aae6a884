/*
 * Memory for one structure, which can be freed all at once. A large one goes on
 * in huge pages, where the system has them, because random access to a large
 * table is mostly a wait for address translation.
 *
 * A zeroed one is empty.
 */
#pragma once

#include "common/vec.h"

/* An allocation of this size or more has whole pages to itself. */
#define ARENA_MAPPED_MIN (256 * 1024UL)

struct arena_block {
	void *start;
	size_t mapped; /* its size; 0 if it came from calloc() */
};

struct arena {
	VEC(struct arena_block) blocks;
	uint8_t *next; /* in the newest block of huge pages */
	size_t left;
	size_t total;
};

/* They cost each large structure a megabyte, so a process has to ask. */
void arena_use_huge_pages(void);

/* Zeroed memory, or the end of the process. */
void *arena_alloc(struct arena *, size_t);

/*
 * Gives one allocation back to the system. All those of the arena must be at
 * least ARENA_MAPPED_MIN. It returns false if the system refuses.
 */
bool arena_release(struct arena *, void *, size_t);
void arena_free(struct arena *);
