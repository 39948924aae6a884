/*
 * `show malformed`, which decodes the last malformed UPDATE of each neighbor.
 */
#include "common/control/monitor.h"
#include "common/text.h"
#include "common/wire/message.h"
#include "bgpctl/view/view.h"

static bool
describe(struct view_state *v, struct cursor *body)
{
	struct describe_context context;
	struct record *r = &v->record;
	struct ctl_malformed m;
	struct span message;

	if (!get_bytes(body, &m, sizeof(m)) ||
	    !TEXT_TERMINATED(m.event.interface) ||
	    !TEXT_TERMINATED(m.event.descr) || !message_next(body, &message) ||
	    !cursor_done(body))
		return false;
	context = event_context(&m.event);
	record_begin(r, NULL);
	view_timestamp(r, m.event.unix_us);
	view_neighbor_name(v, "neighbor", &m.event.address, m.event.interface,
	    m.event.descr);
	record_number(r, "count", (int64_t)m.count);
	view_message_lines(r, message, &context);
	record_object(r, "message");
	view_message(r, message, &context);
	record_close(r);
	view_hex(r, "hex", message);
	record_close(r);
	return true;
}

static const struct line lines[] = {
	{ .text =
		"{name} has sent {count} malformed UPDATE[{count=1}|s], the last at {time}:" },
	{ .text = "  {summary}" },
	{ "    {text}", "lines" },
	{ 0 },
};

const struct view view_malformed = {
	{ "malformed", FIELD_LIST, { .lines = { lines } } },
	CTL_MALFORMED,
	.describe = describe,
};
