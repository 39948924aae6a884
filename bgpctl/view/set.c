/* `show sets`, which lists the named sets and their sizes. */
#include "common/control/rib.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

static bool
describe(struct view_state *v, struct cursor *body)
{
	struct record *r = &v->record;
	struct ctl_set s;

	if (!get_bytes(body, &s, sizeof(s)) || !cursor_done(body) ||
	    !TEXT_TERMINATED(s.name) || !TEXT_TERMINATED(s.kind))
		return false;
	record_begin(r, NULL);
	record_string(r, "name", s.name);
	record_string(r, "type", s.kind);
	view_time(r, "last_change", "last_change_sec", s.age);
	if (strcmp(s.kind, "ASNUM") == 0 || strcmp(s.kind, "ASPA") == 0) {
		record_number(r, "num_ASnum", (int64_t)s.numbers);
	} else {
		record_number(r, "num_IPv4", (int64_t)s.ipv4);
		record_number(r, "num_IPv6", (int64_t)s.ipv6);
	}
	record_close(r);
	return true;
}

static const struct column columns[] = {
	{ "Type", -6, "{type}" },
	{ "Name", -34, "{name}" },
	{ "#IPv4", 7, "[{num_IPv4}|-]" },
	{ "#IPv6", 7, "[{num_IPv6}|-]" },
	{ "#ASnum", 7, "[{num_ASnum}|-]" },
	{ 0 },
};

const struct view view_sets = {
	{ "sets", FIELD_LIST, { .columns = columns } },
	CTL_SET,
	.describe = describe,
};
