/*
 * A page set says roughly where in a table the paths of one peer or one next
 * hop are, so that a walk on its behalf need not visit the whole table. A page
 * is a run of PAGE_SET_ENTRIES entry ids. The set may have pages whose paths
 * have since gone, which only costs the walk some time. A zeroed set is empty.
 */
#pragma once

#include "common/bitmap.h"

#define PAGE_SET_ENTRIES 256

/* Pages are numbered from 1, because a bitmap cannot hold 0. */
struct page_set {
	/*
	 * This page was added last, or is 0. It is kept outside the bitmap, so
	 * that a set of one page allocates nothing.
	 */
	uint32_t latest;

	struct bitmap earlier;
};

/* Adds the page that has this entry id. */
static inline void
page_set_add(struct page_set *set, uint32_t entry)
{
	uint32_t page = entry / PAGE_SET_ENTRIES + 1;

	if (page == set->latest)
		return;
	if (set->latest != 0)
		bitmap_set(&set->earlier, set->latest);
	set->latest = page;
}

/* Marks in `entries` each id of the set's pages that is below `end`. */
void page_set_mark_entries(struct page_set *, struct bitmap *entries,
    uint32_t end);

/* Empties the set, and frees its memory. */
void page_set_clear(struct page_set *);
