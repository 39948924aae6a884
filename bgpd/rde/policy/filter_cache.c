#include "bgpd/rde/policy/filter_cache.h"

void
filter_cache_clear(struct filter_cache *cache)
{
	while (cache->count > 0)
		cache->release(cache->variants[--cache->count].result);
	attrset_assign(&cache->attrset, 0);
}

void
filter_cache_add(struct filter_cache *cache, uint32_t attrset,
    const struct prefix_deps *deps, uint32_t result)
{
	if (attrset != cache->attrset) {
		filter_cache_clear(cache);
		attrset_assign(&cache->attrset, attrset);
	}
	if (cache->count == FILTER_CACHE_VARIANTS)
		cache->release(cache->variants[--cache->count].result);
	cache->variants[cache->count].deps = *deps;
	cache->variants[cache->count++].result = result;
}
