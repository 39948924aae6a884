#include "bgpd/rde/attr/page_set.h"

static void
mark_page(uint32_t page, struct bitmap *entries, uint32_t end)
{
	uint64_t first = (uint64_t)(page - 1) * PAGE_SET_ENTRIES;

	bitmap_fill_range(entries, first, MIN(first + PAGE_SET_ENTRIES, end));
}

void
page_set_mark_entries(struct page_set *set, struct bitmap *entries,
    uint32_t end)
{
	if (set->latest != 0)
		mark_page(set->latest, entries, end);
	for (uint32_t left = set->earlier.count; left > 0; left--)
		mark_page(bitmap_next(&set->earlier), entries, end);
}

void
page_set_clear(struct page_set *set)
{
	bitmap_free(&set->earlier);
	set->latest = 0;
}
