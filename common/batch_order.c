#include <stdlib.h>

#include "common/batch_order.h"

#define RADIX 256

/*
 * Sorts the batch with a stable radix sort. `differing` has the bits in which
 * the keys differ, so that a byte that is equal in all keys can be skipped.
 */
static void
sort_by_key(struct batch_order *order, uint32_t differing)
{
	uint64_t *spare = xreallocarray(NULL, order->count, sizeof(*spare));

	for (int shift = 32; differing != 0; shift += 8, differing >>= 8) {
		uint32_t start[RADIX + 1] = { 0 };
		uint64_t *sorted = spare;

		if (differing % RADIX == 0)
			continue;
		for (size_t i = 0; i < order->count; i++)
			start[(order->items[i] >> shift) % RADIX + 1]++;
		for (size_t digit = 1; digit < RADIX; digit++)
			start[digit] += start[digit - 1];
		for (size_t i = 0; i < order->count; i++)
			sorted[start[(order->items[i] >> shift) % RADIX]++] =
			    order->items[i];
		spare = order->items;
		order->items = sorted;
	}
	free(spare);
}

void
batch_order_fill(struct batch_order *order, struct bitmap *pending, size_t max,
    batch_order_key *key_of, const void *owner)
{
	uint32_t ones = 0, zeros = 0;

	if (!batch_order_is_done(order))
		return;
	order->done = 0;
	order->count = MIN(pending->count, max);
	order->items = xreallocarray(order->items, order->count,
	    sizeof(*order->items));
	for (size_t i = 0; i < order->count; i++) {
		uint32_t id = bitmap_next(pending);
		uint32_t key = key_of(owner, id);

		order->items[i] = (uint64_t)key << 32 | id;
		ones |= key;
		zeros |= ~key;
	}
	sort_by_key(order, ones & zeros);
}

void
batch_order_free(struct batch_order *order)
{
	free(order->items);
	*order = (struct batch_order){ 0 };
}
