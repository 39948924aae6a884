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
void batch_order_fill(struct batch_order *, struct bitmap *, size_t most,
    batch_order_key *, const void *owner);
void batch_order_free(struct batch_order *);

/* 0 at the end of the round. */
static inline uint32_t
batch_order_next(struct batch_order *p)
{
	return p->done < p->count ? (uint32_t)p->items[p->done++] : 0;
}

/* The id that many places after the last one given, or 0. */
static inline uint32_t
batch_order_peek(const struct batch_order *p, size_t ahead)
{
	return p->done + ahead <= p->count ?
	    (uint32_t)p->items[p->done + ahead - 1] :
	    0;
}
