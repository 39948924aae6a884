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
filter_cache_init(struct filter_cache *cache, void (*release)(uint32_t result))
{
	cache->release = release;
	cache->attrset = cache->count = 0;
}

/* The result is lent until the memo is next changed. */
static inline bool
filter_cache_find(const struct filter_cache *cache, uint32_t attrset,
    const struct prefix *prefix, uint32_t *result)
{
	for (size_t i = 0; attrset == cache->attrset && i < cache->count; i++) {
		const struct prefix_deps *deps = &cache->variants[i].deps;

		if (deps->count == 0 || prefix_deps_match(deps, prefix)) {
			*result = cache->variants[i].result;
			return true;
		}
	}
	return false;
}

/* Takes over the reference to the result. */
void filter_cache_add(struct filter_cache *, uint32_t attrset,
    const struct prefix_deps *, uint32_t result);
void filter_cache_clear(struct filter_cache *);
