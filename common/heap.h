/*
 * A binary heap of byte strings of one size, which come out in memcmp() order.
 * It lets a table be sorted for display without a pause: the caller pushes the
 * keys in slices of a task, and pops them as fast as the client reads.
 */
#pragma once

#include "common/buf.h"

/*
 * To start, set `size` to the length of an item and leave the rest zero. To
 * finish, call buf_free() on `items`.
 */
struct heap {
	size_t size;
	struct buf items;
};

/* Adds a copy of the item. */
void heap_push(struct heap *, const void *item);

/* Moves the smallest item to `smallest`. Returns false if the heap is empty. */
bool heap_pop(struct heap *, void *smallest);
