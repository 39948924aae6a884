/*
 * An arena holds the memory of one data structure, which can then be freed all
 * at once. Once an arena is large, it continues in huge pages where the system
 * has them, because random access to a large table mostly waits for TLB misses.
 *
 * A zeroed arena is empty and ready for use.
 */
#pragma once

#include "common/vec.h"

/* An allocation of this size or more has whole pages to itself. */
#define ARENA_MAPPED_MIN (256 * 1024UL)

struct arena_block {
	void *start;
	size_t mapped; /* the size in bytes, or 0 if it came from calloc() */
};

struct arena {
	VEC(struct arena_block) blocks;
	uint8_t *next; /* the unused end of the newest block of huge pages */
	size_t left;   /* the bytes that are available at `next` */
	size_t total;  /* the bytes that are allocated */
};

/*
 * Lets this process's arenas use huge pages. They are off by default, because
 * they cost each large structure about a megabyte.
 */
void arena_use_huge_pages(void);

/* Returns zeroed memory that the arena owns. A failure ends the process. */
void *arena_alloc(struct arena *, size_t);

/*
 * Returns one allocation to the system. It may be used only if every allocation
 * of the arena is at least ARENA_MAPPED_MIN bytes. The result is false if the
 * system refuses, and the memory then stays allocated.
 */
bool arena_release(struct arena *, void *, size_t);

/* Frees all the memory of an arena, and leaves the arena empty. */
void arena_free(struct arena *);
