#include <stdlib.h>

#include "bgpd/config/model/set.h"

static int
compare_entries(const void *left, const void *right)
{
	const struct set_entry *a = left, *b = right;
	int order = prefix_compare(&a->prefix, &b->prefix);

	if (order != 0)
		return order;
	if (a->min_len != b->min_len)
		return COMPARE(a->min_len, b->min_len);
	if (a->max_len != b->max_len)
		return COMPARE(a->max_len, b->max_len);
	return a->as != b->as ? COMPARE(a->as, b->as) :
				COMPARE(a->expires, b->expires);
}

/*
 * Returns the first entry that covers the prefix, going up from `e`. It is
 * enough to start at the last entry that sorts before the prefix, since any
 * entry that covers the prefix also covers that one.
 */
static const struct set_entry *
first_cover_from(const struct set_entry *e, const struct prefix *p)
{
	while (e != NULL && !prefix_covers(&e->prefix, p))
		e = set_next(e);
	return e;
}

size_t
set_build(struct set_entry *entries, size_t count)
{
	struct set_entry *last = entries;

	if (count == 0)
		return 0;
	qsort(entries, count, sizeof(*entries), compare_entries);
	last->up = 0;
	for (size_t i = 1; i < count; i++) {
		const struct set_entry *cover;

		if (compare_entries(last, &entries[i]) == 0)
			continue;
		cover = first_cover_from(last, &entries[i].prefix);
		*++last = entries[i];
		last->up = cover != NULL ? last - cover : 0;
	}
	return last - entries + 1;
}

const struct set_entry *
set_first(const struct set_entry *entries, size_t count, const struct prefix *p)
{
	size_t low = 0, high = count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (prefix_compare(&entries[middle].prefix, p) <= 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low > 0 ? first_cover_from(&entries[low - 1], p) : NULL;
}

bool
set_has_number(const uint32_t *sorted, size_t count, uint32_t number)
{
	return count > 0 &&
	    bsearch(&number, sorted, count, sizeof(number), compare_u32);
}
