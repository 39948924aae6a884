/*
 * A filter cache remembers the results of a filter program for one attribute
 * set. The prefixes of an UPDATE share their attribute set, so after the first
 * prefix, each costs only the matches that look at a prefix. Most programs have
 * none.
 */
#pragma once

#include "bgpd/rde/policy/filter.h"

/*
 * A cache holds up to this many filter results for its one attribute set, since
 * the rules may treat prefixes differently.
 */
#define FILTER_CACHE_VARIANTS 4

/*
 * A cache serves one program at a time; clear it before using it for another. A
 * result is an id whose meaning the cache's owner chooses.
 */
struct filter_cache {
	/* This is called for each result that the cache drops. */
	void (*release)(uint32_t result);

	/*
	 * This is the attribute set that was filtered to get the results, or 0.
	 * The cache holds a reference.
	 */
	uint32_t attrset;

	/* This many elements of `variants` are in use. */
	uint32_t count;
	struct {
		struct prefix_deps deps;
		uint32_t result;
	} variants[FILTER_CACHE_VARIANTS];
};

/* Makes an empty cache, which calls `release` for each result that it drops. */
static inline void
filter_cache_init(struct filter_cache *cache, void (*release)(uint32_t result))
{
	cache->release = release;
	cache->attrset = cache->count = 0;
}

/*
 * Returns true, and sets *result, if the cache has the result for this route.
 * The cache keeps the reference, so the result is valid only until the cache is
 * next changed.
 */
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

/*
 * Stores a result, and takes over the caller's reference to it. The results for
 * any other attribute set are dropped. In a full cache, the new result replaces
 * the one that was added last.
 */
void filter_cache_add(struct filter_cache *, uint32_t attrset,
    const struct prefix_deps *, uint32_t result);

/* Releases all that the cache holds. The cache can be used again afterwards. */
void filter_cache_clear(struct filter_cache *);
