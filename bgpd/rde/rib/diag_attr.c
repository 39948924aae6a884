#include "common/wire/diagnostic.h"
#include "bgpd/rde/attr/source_bytes.h"
#include "bgpd/rde/rib/diag_attr.h"

struct intern_pool diag_attr_pool;

/* This holds each path's diagnostic attribute, indexed by the path's id. */
static VEC(uint32_t) by_path;

/*
 * The stored bytes are the id of the peer whose memory use they count toward,
 * and then the attribute's elements.
 */
uint32_t
diag_attr_intern(struct span value, uint16_t source)
{
	static struct buf record;
	uint32_t diag_attr;

	if (value.len == 0)
		return 0;
	record.len = 0;
	put16(&record, source);
	diagnostic_strip(&record, value);
	diag_attr = intern_string(&diag_attr_pool, buf_span(&record));
	if (intern_at(&diag_attr_pool, diag_attr)->refs == 1)
		source_bytes_charge(source,
		    intern_record_bytes(&diag_attr_pool, diag_attr));
	return diag_attr;
}

void
diag_attr_release(uint32_t diag_attr)
{
	if (diag_attr == 0 || --intern_at(&diag_attr_pool, diag_attr)->refs > 0)
		return;
	source_bytes_refund(
	    load16(interned_span(intern_at(&diag_attr_pool, diag_attr)).data),
	    intern_record_bytes(&diag_attr_pool, diag_attr));
	intern_remove(&diag_attr_pool, diag_attr);
}

void
diag_attr_attach(uint32_t path, uint32_t diag_attr)
{
	if (diag_attr != 0)
		intern_at(&diag_attr_pool, diag_attr)->refs++;
	else if (path >= by_path.count)
		return;
	diag_attr_release(*VEC_REACH(&by_path, path));
	by_path.items[path] = diag_attr;
}

uint32_t
diag_attr_find(const struct rib_entry *e, uint32_t attrset)
{
	return diag_attr_of_path(rib_numbered_path(e,
	    attrset_path_number(attrset)));
}

uint32_t
diag_attr_of_path(uint32_t path)
{
	return path < by_path.count ? by_path.items[path] : 0;
}

struct span
diag_attr_elements(uint32_t diag_attr)
{
	struct cursor c;

	if (diag_attr == 0)
		return (struct span){ 0 };
	c = cursor_on(interned_span(intern_at(&diag_attr_pool, diag_attr)));
	get16(&c);
	return cursor_rest(&c);
}

bool
diag_attr_same_hops(uint32_t a, uint32_t b)
{
	struct cursor first, second;
	struct diagnostic_element x, y;

	if (a == b)
		return true;
	first = cursor_on(diag_attr_elements(a));
	second = cursor_on(diag_attr_elements(b));
	while (diagnostic_get(&first, &x))
		if (!diagnostic_get(&second, &y) || x.as != y.as ||
		    x.bgpid != y.bgpid || x.whole.len != y.whole.len)
			return false;
	return second.left == 0;
}
