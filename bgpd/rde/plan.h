/*
 * The order in which marked entries are sent: those with the same best route
 * together, so that UPDATEs are full however the prefixes arrived. It is only
 * a hint. The marks stay set until each entry is really dealt with.
 */
#pragma once

#include "bgpd/rde/table.h"

/* A zeroed one is empty. */
struct plan {
	uint64_t *items; /* route << 32 | entry */
	size_t count, done;
};

/* Plans the next round of marked entries, if the last has been used up. */
void plan_fill(struct plan *, const struct table *, struct marks *);
void plan_free(struct plan *);

/* 0 at the end of the round. */
static inline uint32_t
plan_next(struct plan *p)
{
	return p->done < p->count ? (uint32_t)p->items[p->done++] : 0;
}

/* The entry that many places after the last one given, or 0. */
static inline uint32_t
plan_peek(const struct plan *p, size_t ahead)
{
	return p->done + ahead <= p->count ?
	    (uint32_t)p->items[p->done + ahead - 1] :
	    0;
}
