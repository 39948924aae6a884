/* `show rtr`, which lists the RPKI caches and the state of each RTR session. */
#include "common/control/rtr.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

/*
 * Adds a timer, unless it has run out. The timer started `age` seconds ago,
 * when the cache last confirmed its data.
 */
static void
add_timer(struct record *r, const char *name, uint32_t interval, uint32_t age)
{
	if (age > interval)
		return;
	record_object(r, NULL);
	record_string(r, "name", name);
	record_number(r, "due", interval - age);
	record_close(r);
}

bool
view_rtr_fields(struct record *r, struct cursor *body)
{
	struct ctl_rtr c;

	if (!get_bytes(body, &c, sizeof(c)) || !cursor_done(body) ||
	    c.state >= RTR_STATES || !TEXT_TERMINATED(c.descr) ||
	    !TEXT_TERMINATED(c.last_error))
		return false;
	record_nonempty(r, "descr", c.descr);
	view_address(r, "remote_addr", &c.remote, AF_INET);
	record_number(r, "remote_port", c.port);
	if (c.local.af != AF_UNSPEC)
		view_address(r, "local_addr", &c.local, AF_INET);
	record_string(r, "state", rtr_state_name(c.state));
	record_number(r, "min_version", c.min_version);
	record_number(r, "minimal_version", c.min_version);
	if (c.state > RTR_STATE_QUERY_SENT) {
		record_number(r, "version", c.version);
		record_number(r, "session_id", c.session);
		record_number(r, "serial", c.serial);
	}
	record_number(r, "refresh", c.intervals.refresh);
	record_number(r, "retry", c.intervals.retry);
	record_number(r, "expire", c.intervals.expire);
	if (c.age != RTR_AGE_NEVER)
		view_time(r, "last_update", "last_update_sec", c.age);
	record_list(r, "timers");
	if (c.state == RTR_STATE_IDLE)
		add_timer(r, "RTR RefreshTimer", c.intervals.refresh, c.age);
	add_timer(r, "RTR ExpireTimer", c.intervals.expire, c.age);
	record_close(r);
	record_number(r, "num_IPv4", c.counts.ipv4);
	record_number(r, "num_IPv6", c.counts.ipv6);
	record_number(r, "num_providers", c.counts.providers);
	record_bool(r, "stale", c.is_stale);
	VIEW_UNTRUSTED_TEXT(r, "last_error", c.last_error,
	    strlen(c.last_error));
	return true;
}

static bool
describe(struct view_state *v, struct cursor *body)
{
	record_begin(&v->record, NULL);
	if (!view_rtr_fields(&v->record, body))
		return false;
	record_close(&v->record);
	return true;
}

static const struct line lines[] = {
	{ .text =
		"RTR cache is {remote_addr}, port {remote_port}[ ({descr})]" },
	{ .text =
		"  State: {state}[, version {version}, session {session_id}, serial {serial}]" },
	{ .text = "  Local address: {local_addr}" },
	{ .text = "  Refresh {refresh} s, retry {retry} s, expire {expire} s" },
	{ .text =
		"  Data: [{num_IPv4} IPv4 and {num_IPv6} IPv6 prefixes, "
		"{num_providers} providers; confirmed {last_update} ago|none]" },
	{ .text = "  Last error: {last_error}" },
	{ 0 },
};

const struct view view_rtr = {
	{ "rtrs", FIELD_LIST, { .lines = { lines } } },
	CTL_RTR,
	.describe = describe,
};
