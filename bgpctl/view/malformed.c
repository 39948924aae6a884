/* The last malformed UPDATE of each neighbor. */
#include "common/control/monitor.h"
#include "common/text.h"
#include "common/wire/message.h"
#include "bgpctl/view/view.h"

static bool
describe(struct viewer *v, struct cursor *body)
{
	struct describe_context context;
	struct record *r = &v->record;
	struct ctl_malformed o;
	struct span message;

	if (!get_bytes(body, &o, sizeof(o)) ||
	    !TEXT_TERMINATED(o.event.interface) ||
	    !TEXT_TERMINATED(o.event.descr) || !message_next(body, &message) ||
	    !cursor_done(body))
		return false;
	context = event_context(&o.event);
	record_begin(r, NULL);
	view_moment(r, o.event.unix_us);
	view_who(v, "neighbor", &o.event.address, o.event.interface,
	    o.event.descr);
	record_number(r, "count", (int64_t)o.count);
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
