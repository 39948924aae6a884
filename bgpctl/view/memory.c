/* What the route decision engine holds. */
#include "common/control/rib.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

static bool
describe(struct viewer *v, struct cursor *body)
{
	struct record *r = &v->record;
	struct ctl_memory m;

	if (!get_bytes(body, &m, sizeof(m)) || !cursor_done(body) ||
	    !TEXT_TERMINATED(m.name))
		return false;
	v->total += m.bytes;
	record_begin(r, m.name);
	record_string(r, "name", m.name);
	record_number(r, "count", (int64_t)m.count);
	record_number(r, "size", (int64_t)m.bytes);
	record_close(r);
	return true;
}

static void
conclude(struct viewer *v)
{
	record_begin(&v->record, "total");
	record_string(&v->record, "name", "total");
	record_number(&v->record, "size", (int64_t)v->total);
	record_close(&v->record);
}

static const struct column columns[] = {
	{ "Records", -24, "{name}" },
	{ "Count", 10, "{count}" },
	{ "Bytes", 12, "{size}" },
	{ 0 },
};

const struct view view_memory = {
	{ "memory", FIELD_OBJECT,
	    { "RDE memory statistics", .columns = columns } },
	CTL_MEMORY,
	.describe = describe,
	.conclude = conclude,
};
