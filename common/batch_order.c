#include <stdlib.h>

#include "common/batch_order.h"

#define RADIX 256

/* A stable radix sort, which skips digits that do not differ. */
static void
sort_by_key(struct batch_order *p, uint32_t differing)
{
	uint64_t *spare = xreallocarray(NULL, p->count, sizeof(*spare));

	for (int shift = 32; differing != 0; shift += 8, differing >>= 8) {
		uint32_t start[RADIX + 1] = { 0 };
		uint64_t *sorted = spare;

		if (differing % RADIX == 0)
			continue;
		for (size_t i = 0; i < p->count; i++)
			start[(p->items[i] >> shift) % RADIX + 1]++;
		for (size_t digit = 1; digit < RADIX; digit++)
			start[digit] += start[digit - 1];
		for (size_t i = 0; i < p->count; i++)
			sorted[start[(p->items[i] >> shift) % RADIX]++] =
			    p->items[i];
		spare = p->items;
		p->items = sorted;
	}
	free(spare);
}

void
batch_order_fill(struct batch_order *p, struct bitmap *marks, size_t most,
    batch_order_key *key_of, const void *owner)
{
	uint32_t ones = 0, zeros = 0;

	if (p->done < p->count)
		return;
	p->done = 0;
	p->count = MIN(marks->count, most);
	p->items = xreallocarray(p->items, p->count, sizeof(*p->items));
	for (size_t i = 0; i < p->count; i++) {
		uint32_t id = bitmap_next(marks);
		uint32_t key = key_of(owner, id);

		p->items[i] = (uint64_t)key << 32 | id;
		ones |= key;
		zeros |= ~key;
	}
	sort_by_key(p, ones & zeros);
}

void
batch_order_free(struct batch_order *p)
{
	free(p->items);
	*p = (struct batch_order){ 0 };
}
