/*
 * Remembers what a filter made of one route, so that the route's other
 * prefixes cost only the tests that look at a prefix; most often none.
 */
#pragma once

#include "bgpd/rde/policy/filter.h"

#define MEMO_VARIANTS 4

/* Set `release`; the rest starts as zero. It serves one program at a time. */
struct memo {
	void (*release)(uint32_t result);
	uint32_t route;
	uint32_t count;
	struct {
		struct trace trace;
		uint32_t result;
	} variants[MEMO_VARIANTS];
};

/* The result is lent until the memo is next changed. */
static inline bool
memo_find(const struct memo *m, uint32_t route, const struct prefix *prefix,
    uint32_t *result)
{
	for (size_t i = 0; route == m->route && i < m->count; i++) {
		const struct trace *trace = &m->variants[i].trace;

		if (trace->count == 0 || trace_holds(trace, prefix)) {
			*result = m->variants[i].result;
			return true;
		}
	}
	return false;
}

/* Takes over the reference to the result. */
void memo_add(struct memo *, uint32_t route, const struct trace *,
    uint32_t result);
void memo_clear(struct memo *);
