#include <stdlib.h>

#include "bgpd/config/model/aspa_set.h"

static int
compare_entries(const void *left, const void *right)
{
	const struct aspa_entry *a = left, *b = right;

	if (a->customer != b->customer)
		return COMPARE(a->customer, b->customer);
	if (a->af != b->af)
		return COMPARE(a->af, b->af);
	if (a->provider != b->provider)
		return COMPARE(a->provider, b->provider);
	return COMPARE(a->expires, b->expires);
}

size_t
aspa_set_build(struct aspa_entry *entries, size_t count)
{
	size_t kept = 1;

	if (count == 0)
		return 0;
	qsort(entries, count, sizeof(*entries), compare_entries);
	for (size_t i = 1; i < count; i++)
		if (compare_entries(&entries[kept - 1], &entries[i]) != 0)
			entries[kept++] = entries[i];
	return kept;
}

size_t
aspa_set_find(const struct aspa_entry *sorted, size_t count, uint32_t customer)
{
	size_t low = 0, high = count;

	while (low < high) {
		size_t middle = low + (high - low) / 2;

		if (sorted[middle].customer < customer)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}
