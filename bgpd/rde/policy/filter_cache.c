#include "bgpd/rde/policy/filter_cache.h"

void
memo_clear(struct memo *m)
{
	while (m->count > 0)
		m->release(m->variants[--m->count].result);
	route_assign(&m->route, 0);
}

void
memo_add(struct memo *m, uint32_t route, const struct trace *trace,
    uint32_t result)
{
	if (route != m->route) {
		memo_clear(m);
		route_assign(&m->route, route);
	}
	if (m->count == MEMO_VARIANTS)
		m->release(m->variants[--m->count].result);
	m->variants[m->count].trace = *trace;
	m->variants[m->count++].result = result;
}
