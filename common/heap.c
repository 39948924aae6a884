#include "common/heap.h"

static uint8_t *
item_at(const struct heap *h, size_t i)
{
	return h->items.data + i * h->size;
}

static bool
precedes(const struct heap *h, const void *a, const void *b)
{
	return memcmp(a, b, h->size) < 0;
}

void
heap_push(struct heap *h, const void *item)
{
	size_t i = h->items.len / h->size;

	buf_extend(&h->items, h->size);
	for (; i > 0 && precedes(h, item, item_at(h, (i - 1) / 2));
	     i = (i - 1) / 2)
		memcpy(item_at(h, i), item_at(h, (i - 1) / 2), h->size);
	memcpy(item_at(h, i), item, h->size);
}

bool
heap_pop(struct heap *h, void *smallest)
{
	size_t i = 0, last;

	if (h->items.len == 0)
		return false;
	memcpy(smallest, item_at(h, 0), h->size);
	h->items.len -= h->size;
	last = h->items.len / h->size;

	for (size_t child = 1; child < last; i = child, child = 2 * i + 1) {
		if (child + 1 < last &&
		    precedes(h, item_at(h, child + 1), item_at(h, child)))
			child++;
		if (!precedes(h, item_at(h, child), item_at(h, last)))
			break;
		memcpy(item_at(h, i), item_at(h, child), h->size);
	}
	memmove(item_at(h, i), item_at(h, last), h->size);
	return true;
}
