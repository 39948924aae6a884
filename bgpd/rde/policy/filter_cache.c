#include "bgpd/rde/policy/filter_cache.h"

void
filter_cache_clear(struct filter_cache *m)
{
	while (m->count > 0)
		m->release(m->variants[--m->count].result);
	attrset_assign(&m->attrset, 0);
}

void
filter_cache_add(struct filter_cache *m, uint32_t attrset,
    const struct prefix_deps *deps, uint32_t result)
{
	if (attrset != m->attrset) {
		filter_cache_clear(m);
		attrset_assign(&m->attrset, attrset);
	}
	if (m->count == FILTER_CACHE_VARIANTS)
		m->release(m->variants[--m->count].result);
	m->variants[m->count].deps = *deps;
	m->variants[m->count++].result = result;
}
