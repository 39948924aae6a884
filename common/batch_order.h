/*
 * The order in which marked records are dealt with: a round at a time, sorted
 * by a key of the owner's choosing. It is only a hint. The marks stay set until
 * each record is really dealt with.
 */
#pragma once

#include "common/bitmap.h"

/* A zeroed one is empty. */
struct batch_order {
	uint64_t *items; /* key << 32 | id */
	size_t count, done;
};

typedef uint32_t batch_order_key(const void *owner, uint32_t id);

/* Plans a round of at most so many records, if the last has been used up. */
void batch_order_fill(struct batch_order *, struct bitmap *, size_t max,
    batch_order_key *, const void *owner);
void batch_order_free(struct batch_order *);

/* 0 at the end of the round. */
static inline uint32_t
batch_order_next(struct batch_order *order)
{
	return order->done < order->count ?
	    (uint32_t)order->items[order->done++] :
	    0;
}

/* The id that many places after the last one given, or 0. */
static inline uint32_t
batch_order_peek(const struct batch_order *order, size_t ahead)
{
	return order->done + ahead <= order->count ?
	    (uint32_t)order->items[order->done + ahead - 1] :
	    0;
}
