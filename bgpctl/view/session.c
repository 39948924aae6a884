/*
 * These views lay out a neighbor's record as text: `show summary` and `show
 * neighbor`, each also in a terse form, and the neighbor's timers.
 */
#include <assert.h>

#include "bgpctl/view/neighbor.h"

#define TEMPLATE_SIZE 4096

/* make_templates() fills these from the table of capabilities. */
static char local_template[TEMPLATE_SIZE], remote_template[TEMPLATE_SIZE],
    negotiated_template[TEMPLATE_SIZE];

/* Appends a line for each capability in `bits` that is only on or off. */
static void
put_flag_lines(struct buf *b, uint32_t bits)
{
	for (int cap = 0; cap < CAP_COUNT; cap++)
		if ((bits & CAP_BIT(cap)) && capability_defs[cap].key != NULL)
			buf_printf(b, "[{@.%s?}\n    %s]",
			    capability_defs[cap].key,
			    capability_defs[cap].label);
}

/*
 * Appends the text template that lists a set of capabilities. make_template()
 * later replaces each @ with the set's path in the output record.
 */
static void
put_capability_lines(struct buf *b)
{
	const uint32_t first = CAP_BIT(CAP_AS4);
	const uint32_t second = CAP_BIT(CAP_REFRESH) |
	    CAP_BIT(CAP_EXTENDED_MESSAGE);

	buf_printf(b, "\n    Multiprotocol extensions: {@.multiprotocol,}");
	put_flag_lines(b, first);
	put_flag_lines(b, second);
	buf_printf(b, "[\n    Extended nexthop: {@.extended_nexthop,}]");
	put_flag_lines(b, ~(first | second));
	buf_printf(b,
	    "[\n    Graceful Restart: {@.graceful_restart.timeout}s"
	    "[{@.graceful_restart.restart?}, {@.graceful_restart.families,}]"
	    "[{@.graceful_restart.restarted?}, restarted]"
	    "[{@.graceful_restart.graceful_notification?}, notification]]"
	    "[\n    Add-path receive: {@.add_path_recv,}]"
	    "[\n    Add-path send: {@.add_path_send,}]"
	    "[\n    Role: {@.policy}]");
}

/* Makes the template that lists the capabilities at `path` in the record. */
static void
make_template(char template[TEMPLATE_SIZE], const char *title, const char *path)
{
	struct buf lines = { 0 }, text = { 0 };

	put_capability_lines(&lines);
	buf_printf(&text, "  %s:", title);
	for (const char *c = buf_string(&lines); *c != '\0'; c++)
		if (*c == '@')
			buf_printf(&text, "%s", path);
		else
			put8(&text, *c);
	assert(text.len < TEMPLATE_SIZE);
	strlcpy(template, buf_string(&text), TEMPLATE_SIZE);
	buf_free(&lines);
	buf_free(&text);
}

static void
make_templates(void)
{
	make_template(local_template, "Local capabilities",
	    "config.capabilities");
	make_template(remote_template,
	    "Neighbor capabilities[{session?}|, when last heard]",
	    "last_open.capabilities");
	make_template(negotiated_template, "Negotiated capabilities",
	    "session.capabilities");
}

static bool
describe(struct view_state *v, struct cursor *body)
{
	struct ctl_neighbor n;

	if (!view_get_neighbor(body, &n))
		return false;
	if (local_template[0] == '\0')
		make_templates();
	view_describe_neighbor(v, &n);
	return true;
}

static void
run_summary(const struct view_ctx *e)
{
	view_list_records(e);
	view_status_notices(e);
}

static const struct column summary_columns[] = {
	{ "Neighbor", -20, "{name}" },
	{ "AS", 8, "{remote_as}" },
	{ "MsgRcvd", 10, "{stats.message.received.total}" },
	{ "MsgSent", 10, "{stats.message.sent.total}" },
	{ "OutQ", 5, "{stats.message.queued}" },
	{ "Up/Down", -8, "{last_updown}" },
	{ "State/PrfRcvd", -1,
	    "[{config.template?}Template|{state=Established}"
	    "{#good}{stats.prefixes.received:6}[/{config.max_prefix}]{#}|" STATE
	    "]" },
	{ 0 },
};

static const struct line summary_terse_lines[] = {
	{ .text = "{name} {remote_as} [{config.template?}Template|{state}]" },
	{ 0 },
};

static const struct line head_lines[] = {
	{ .text = "BGP neighbor is {#bold}{remote_addr}{#}, "
		  "[{remote_as=0}remote AS: accept any|remote AS {remote_as}]"
		  "[{config.template?}, Template][{config.cloned?}, Cloned]"
		  "[{config.passive?}, Passive]"
		  "[, Multihop ({config.multihop_distance})]"
		  "[{config.route_reflector_client?}, Route-reflector client]"
		  "[, Our role ({config.role})]"
		  "[{config.graceful_shutdown?}, Graceful shutdown]"
		  "[{config.ttl_security?}, TTL security]"
		  "[{config.tcp_md5sig?}, TCP MD5]"
		  "[, IPsec ({config.ipsec})]" },
	{ .text = " Description: {description}" },
	{ .text = " Advertisement interval: {config.advertisement_interval}s" },
	{ .text = " Origination interval: {config.origination_interval}s" },
	{ .text = " Max-prefix: {config.max_prefix}"
		  "[ (restart {config.max_prefix_restart})]" },
	{ .text = " Max-prefix out: {config.max_out_prefix}"
		  "[ (restart {config.max_out_prefix_restart})]" },
	{ .text = "  BGP version 4, remote router-id {bgpid}" },
	{ .text = "  BGP state = " STATE "[{config.down?}, marked down"
		  "[ with shutdown reason \"{my_shutdown_reason}\"]]"
		  "[{last_updown=Never}|, [{session?}up|down] "
		  "for {last_updown}]" },
	{ .text = "  Waiting for {waiting_for}" },
	{ .text = "  Hint: {hint}" },
	{ .text = "  Restarting: its routes are kept for {stale_routes_kept}" },
	{ .text = "  Last read {stats.last_read}[, holdtime {session.holdtime}s"
		  ", keepalive interval {session.keepalive}s]" },
	{ .text = "  Last write {stats.last_write}" },
	{ .text = "  Software version advertised: "
		  "{software_version.advertised}" },
	{ .text = "  Software version received: {software_version.received}" },
	{ .text = local_template },
	{ .text = remote_template },
	{ .text = "    Other families: {last_open.other_families,}" },
	{ "    Other capability {code}[ ({name})]",
	    "last_open.other_capabilities" },
	{ .text = negotiated_template },
	{ .text = "" },
	{ 0 },
};

/*
 * BOTH() shows a counter in two columns, for what was sent and what was
 * received.
 */
#define BOTH(group, key) \
	"{stats." group ".sent" key ":10} {stats." group ".received" key ":10}"

static const struct line message_lines[] = {
	{ .text = "  Message statistics:" },
	{ .text = "                        Sent   Received" },
	{ .text = "  Opens           " BOTH("message", ".open") },
	{ .text = "  Notifications   " BOTH("message", ".notifications") },
	{ .text = "  Updates         " BOTH("message", ".updates") },
	{ .text = "  Keepalives      " BOTH("message", ".keepalives") },
	{ .text = "  Route Refresh   " BOTH("message", ".route_refresh") },
	{ .text = "  Total           " BOTH("message", ".total") "\n" },
	{ .text = "  Update statistics:" },
	{ .text = "                        Sent   Received" },
	{ .text = "  Prefixes        " BOTH("prefixes", "") },
	{ .text = "  Accepted        {stats.prefixes.accepted:21}" },
	{ .text = "  Updates         " BOTH("update", ".updates") },
	{ .text = "  Withdraws       " BOTH("update", ".withdraws") },
	{ .text = "  End-of-Rib      " BOTH("update", ".eor") },
	{ .text = "  Malformed       {stats.update.received.malformed:21}" },
	{ .text = "  Wrong family    {stats.update.received.wrong_family:21}" },
	{ .text = "\n  Diagnostic attributes: {diagnostic.received} received, "
		  "{diagnostic.checksum_errors} with a wrong checksum, "
		  "{diagnostic.discarded} discarded" },
	{ .text = "  Sessions: {sessions.established} established, "
		  "{sessions.dropped} dropped" },
	{ "    {time} {from} -> {to}: {reason}", "history" },
	{ .text = "\n  Last error: {last_error}[, {last_error_age} ago]" },
	{ .text = "  Last error sent: {last_error_sent}" },
	{ .text = "  Last error received: {last_error_received}" },
	{ .text = "  Last received shutdown reason: "
		  "\"{last_shutdown_reason}\"" },
	{ .text = "\n  Local host:  "
		  "{session.local.address:20:session.remote.address}, "
		  "Local port:  {session.local.port:5}" },
	{ .text = "  Remote host: "
		  "{session.remote.address:20:session.local.address}, "
		  "Remote port: {session.remote.port:5}" },
	{ .text = "" },
	{ 0 },
};

static const struct line timer_lines[] = {
	{ "  {name:-20} due in {due_in:-12} Interval: {interval}s", "timers" },
	{ "  {name:-20} not running         Interval: {interval}s",
	    "stopped_timers" },
	{ .text = "" },
	{ 0 },
};

#define PAIR(group, key) \
	"{stats." group ".sent." key "} {stats." group ".received." key "} "

/* clang-format off */
static const struct line terse_lines[] = {
	{ .text = PAIR("message", "open") PAIR("message", "notifications")
	    PAIR("message", "updates") PAIR("message", "keepalives")
	    PAIR("message", "route_refresh")
	    "{stats.prefixes.received} [{config.max_prefix}|0] "
	    PAIR("update", "updates") PAIR("update", "withdraws")
	    "{remote_addr} {remote_as} \"[{description}]\"" },
	{ 0 },
};

#define VIEW(...) \
	{ { "neighbors", FIELD_LIST, { __VA_ARGS__ } }, CTL_NEIGHBOR, \
	    .describe = describe }

const struct view view_summary = {
	{ "neighbors", FIELD_LIST, { .columns = summary_columns } },
	CTL_NEIGHBOR, describe, run_summary
};
const struct view view_summary_terse = VIEW(.lines = { summary_terse_lines });
const struct view view_neighbor = VIEW(.lines = { head_lines, message_lines });
const struct view view_neighbor_timers =
    VIEW(.lines = { head_lines, timer_lines });
const struct view view_neighbor_terse = VIEW(.lines = { terse_lines });
/* clang-format on */
