/*
 * The order in which marked records are dealt with: a round at a time, sorted
 * by a key of the owner's choosing. It is only a hint. The marks stay set until
 * each record is really dealt with.
 */
#pragma once

#include "common/bitmap.h"

/* A zeroed one is empty. */
struct plan {
	uint64_t *items; /* key << 32 | id */
	size_t count, done;
};

typedef uint32_t plan_key(const void *owner, uint32_t id);

/* Plans a round of at most so many records, if the last has been used up. */
void plan_fill(struct plan *, struct marks *, size_t most, plan_key *,
    const void *owner);
void plan_free(struct plan *);

/* 0 at the end of the round. */
static inline uint32_t
plan_next(struct plan *p)
{
	return p->done < p->count ? (uint32_t)p->items[p->done++] : 0;
}

/* The id that many places after the last one given, or 0. */
static inline uint32_t
plan_peek(const struct plan *p, size_t ahead)
{
	return p->done + ahead <= p->count ?
	    (uint32_t)p->items[p->done + ahead - 1] :
	    0;
}
