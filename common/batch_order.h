/*
 * Chooses the order in which the records that are marked in a bitmap are
 * processed. It takes a batch of ids at a time and sorts them by a key that the
 * caller computes, so that records with equal keys come together. The order is
 * only a hint: an id stays marked until the caller clears it in the bitmap.
 */
#pragma once

#include "common/bitmap.h"

/*
 * A batch of ids that were marked in a bitmap, sorted by a key that the caller
 * computes. A zeroed structure is empty.
 */
struct batch_order {
	uint64_t *items; /* each is key << 32 | id */

	/*
	 * `items` has `count` entries, and batch_order_next() has returned the
	 * first `done` of them.
	 */
	size_t count, done;
};

/*
 * Returns the sort key for an id that is marked in the bitmap. `owner` is the
 * pointer that was given to batch_order_fill().
 */
typedef uint32_t batch_order_key(const void *owner, uint32_t id);

/*
 * Fills the batch with at most `max` ids that are marked in the bitmap, and
 * sorts them by key. It does nothing while ids are left in the current batch.
 * `owner` is passed to the key function.
 */
void batch_order_fill(struct batch_order *, struct bitmap *, size_t max,
    batch_order_key *, const void *owner);

void batch_order_free(struct batch_order *);

/* Returns true if batch_order_next() has returned every id of the batch. */
static inline bool
batch_order_is_done(const struct batch_order *order)
{
	return order->done == order->count;
}

/* Returns the next id of the batch, or 0 at the end of the batch. */
static inline uint32_t
batch_order_next(struct batch_order *order)
{
	return order->done < order->count ?
	    (uint32_t)order->items[order->done++] :
	    0;
}

/*
 * Returns the id that is `ahead` places on in the batch, without consuming it,
 * or 0 if the batch ends sooner. With `ahead` of 1, that is the id that
 * batch_order_next() will return.
 */
static inline uint32_t
batch_order_peek(const struct batch_order *order, size_t ahead)
{
	return order->done + ahead <= order->count ?
	    (uint32_t)order->items[order->done + ahead - 1] :
	    0;
}
