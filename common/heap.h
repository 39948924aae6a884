/*
 * Byte strings of one size that come out in memcmp() order. It sorts a table
 * for display without a pause: push in slices, then pop as the reader reads.
 */
#pragma once

#include "common/buf.h"

/* Set `size`; the rest starts as zero. Free it with buf_free(&items). */
struct heap {
	size_t size;
	struct buf items;
};

void heap_push(struct heap *, const void *item);
bool heap_pop(struct heap *, void *smallest);
