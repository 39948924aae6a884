/*
 * Chooses the order in which the records that are marked in a bitmap are
 * processed. It takes a batch of ids at a time and sorts them by a key that the
 * caller computes, so that records with equal keys come together. The order is
 * only a hint: an id stays marked until the caller clears it in the bitmap.
 */
#pragma once

#include "common/bitmap.h"

/* The ids of the current batch. A zeroed structure is empty. */
struct batch_order {
	uint64_t *items;    /* each is key << 32 | id */
	size_t count, done; /* the items in the batch, and those returned */
};

/* Returns the sort key of the record with this id. */
typedef uint32_t batch_order_key(const void *owner, uint32_t id);

/*
 * Starts a new batch of at most `max` marked ids, unless ids are left in the
 * current batch. `owner` is passed to the key function.
 */
void batch_order_fill(struct batch_order *, struct bitmap *, size_t max,
    batch_order_key *, const void *owner);

void batch_order_free(struct batch_order *);

/* Returns the next id of the batch, or 0 at the end of the batch. */
static inline uint32_t
batch_order_next(struct batch_order *order)
{
	return order->done < order->count ?
	    (uint32_t)order->items[order->done++] :
	    0;
}

/*
 * Returns a coming id without consuming it, or 0 if the batch ends before it.
 * With `ahead` of 1, that is the id that batch_order_next() will return.
 */
static inline uint32_t
batch_order_peek(const struct batch_order *order, size_t ahead)
{
	return order->done + ahead <= order->count ?
	    (uint32_t)order->items[order->done + ahead - 1] :
	    0;
}
