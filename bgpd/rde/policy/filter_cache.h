/*
 * Remembers what a filter made of one route, so that the route's other
 * prefixes cost only the tests that look at a prefix; most often none.
 */
#pragma once

#include "bgpd/rde/policy/filter.h"

#define FILTER_CACHE_VARIANTS 4

/* A cache serves one program at a time. */
struct filter_cache {
	void (*release)(uint32_t result);
	uint32_t attrset;
	uint32_t count;
	struct {
		struct prefix_deps deps;
		uint32_t result;
	} variants[FILTER_CACHE_VARIANTS];
};

/* Makes an empty cache, which lets go of each result by `release`. */
static inline void
filter_cache_init(struct filter_cache *m, void (*release)(uint32_t result))
{
	m->release = release;
	m->attrset = m->count = 0;
}

/* The result is lent until the memo is next changed. */
static inline bool
filter_cache_find(const struct filter_cache *m, uint32_t attrset,
    const struct prefix *prefix, uint32_t *result)
{
	for (size_t i = 0; attrset == m->attrset && i < m->count; i++) {
		const struct prefix_deps *deps = &m->variants[i].deps;

		if (deps->count == 0 || prefix_deps_hold(deps, prefix)) {
			*result = m->variants[i].result;
			return true;
		}
	}
	return false;
}

/* Takes over the reference to the result. */
void filter_cache_add(struct filter_cache *, uint32_t attrset,
    const struct prefix_deps *, uint32_t result);
void filter_cache_clear(struct filter_cache *);
