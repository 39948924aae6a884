#include "common/wire/diagnostic.h"
#include "bgpd/rde/rib/diag_attr.h"
#include "bgpd/rde/lifecycle/memory_usage.h"

struct pool trail_pool;

static VEC(uint32_t) by_path;

/* A record is the id of the peer that is charged for it, then the elements. */
uint32_t
trail_intern(struct span value, uint16_t source)
{
	static struct buf record;
	uint32_t trail;

	if (value.len == 0)
		return 0;
	record.len = 0;
	put16(&record, source);
	diagnostic_strip(&record, value);
	trail = pool_intern(&trail_pool, buf_span(&record));
	if (pool_at(&trail_pool, trail)->refs == 1)
		usage_charge(source, pool_record_bytes(&trail_pool, trail));
	return trail;
}

void
trail_release(uint32_t trail)
{
	if (trail == 0 || --pool_at(&trail_pool, trail)->refs > 0)
		return;
	usage_refund(load16(pooled_span(pool_at(&trail_pool, trail)).data),
	    pool_record_bytes(&trail_pool, trail));
	pool_remove(&trail_pool, trail);
}

void
trail_attach(uint32_t path, uint32_t trail)
{
	if (trail != 0)
		pool_at(&trail_pool, trail)->refs++;
	else if (path >= by_path.count)
		return;
	trail_release(*VEC_REACH(&by_path, path));
	by_path.items[path] = trail;
}

uint32_t
trail_find(const struct entry *e, uint32_t route)
{
	uint32_t path = table_numbered_path(e, route_path_number(route));

	return path < by_path.count ? by_path.items[path] : 0;
}

struct span
trail_elements(uint32_t trail)
{
	struct cursor c;

	if (trail == 0)
		return (struct span){ 0 };
	c = cursor_on(pooled_span(pool_at(&trail_pool, trail)));
	get16(&c);
	return cursor_rest(&c);
}

bool
trail_same_hops(uint32_t a, uint32_t b)
{
	struct cursor first, second;
	struct diagnostic_element x, y;

	if (a == b)
		return true;
	first = cursor_on(trail_elements(a));
	second = cursor_on(trail_elements(b));
	while (diagnostic_get(&first, &x))
		if (!diagnostic_get(&second, &y) || x.as != y.as ||
		    x.bgpid != y.bgpid || x.whole.len != y.whole.len)
			return false;
	return second.left == 0;
}
