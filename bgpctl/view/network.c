/* `network show`, which lists the networks that this router originates. */
#include "bgpctl/view/path.h"

/* A network has the fields of a kernel route, because it does in OpenBGPD. */
static bool
describe(struct view_state *v, struct cursor *body)
{
	struct record *r = &v->record;
	struct ctl_path p;
	struct span diag_attr;

	if (!view_path_get(v, body, &p, &diag_attr))
		return false;
	record_begin(r, NULL);
	view_destination(r, &p, v->key);
	record_number(r, "priority", 0);
	if (p.flags & PATH_DYNAMIC)
		record_string(r, "origin", "dynamic");
	else if (p.flags & PATH_AGGREGATE)
		record_string(r, "origin", "aggregate");
	else
		record_string(r, "origin",
		    p.flags & PATH_KERNEL ? "kernel" : "static");
	record_bool(r, "valid", p.flags & PATH_VALID);
	record_bool(r, "used_by_nexthop", false);
	record_bool(r, "blackhole", false);
	record_bool(r, "reject", false);
	view_address(r, "nexthop", &p.nexthop, p.prefix.af);
	record_close(r);
	return true;
}

static const struct column columns[] = {
	{ "flags", -5,
	    "[{origin=static}S|{origin=kernel}K|{origin=aggregate}A|D]" },
	{ "prio", 4, "{priority}" },
	{ "destination", -32, "{prefix}" },
	{ "gateway", -1, "{nexthop}" },
	{ 0 },
};

const struct view view_networks = {
	{ "fib", FIELD_LIST,
	    { "flags: S = Static, K = from the Kernel, D = Dynamic, "
	      "A = Aggregate",
		.columns = columns } },
	CTL_PATH,
	.describe = describe,
};
