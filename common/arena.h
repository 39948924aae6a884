/*
 * Memory for one structure that only grows, and is freed all at once. A large
 * one goes on in huge pages, where the system has them, because random access
 * to a large table is mostly a wait for address translation.
 *
 * A zeroed one is empty.
 */
#pragma once

#include "common/vec.h"

struct arena_block {
	void *start;
	size_t mapped; /* its size; 0 if it came from calloc() */
};

struct arena {
	VEC(struct arena_block) blocks;
	uint8_t *next; /* in the last block, if that is mapped */
	size_t left;
	size_t total;
};

/* They cost each large structure a megabyte, so a process has to ask. */
void arena_use_huge_pages(void);

/* Zeroed memory, or the end of the process. */
void *arena_alloc(struct arena *, size_t);
void arena_free(struct arena *);
