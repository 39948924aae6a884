/*
 * `show status`, which describes the daemon as a whole, and the notices that
 * end the text of `show summary`.
 */
#include <string.h>

#include "common/control/status.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

static bool
read_status(struct daemon_conn *conn, struct ctl_status *s)
{
	struct imsg msg;

	if (!daemon_conn_next(conn, &msg))
		return false;
	if (msg.type != CTL_STATUS || !IMSG_GET(&msg, s) ||
	    !TEXT_TERMINATED(s->version) ||
	    !TEXT_TERMINATED(s->parent.reload_error) ||
	    s->parent.reload_result >= RELOAD_RESULTS ||
	    s->deferral.cause >= DEFERRAL_CAUSES)
		return daemon_conn_bad_reply(conn);
	for (size_t i = 0; i < AWAITED_NAMES_MAX; i++)
		if (!TEXT_TERMINATED(s->deferral.first[i].interface) ||
		    !TEXT_TERMINATED(s->deferral.first[i].descr))
			return daemon_conn_bad_reply(conn);
	return true;
}

/*
 * Adds the field `first`, which names the first neighbor or RPKI cache that
 * selection deferral is waiting for. The deferral notice quotes it.
 */
static void
add_first_name(struct record *r, const struct ctl_awaited *a)
{
	struct buf *name = record_text(r, "first");

	buf_printf(name, "%s", a->is_cache ? "rtr " : "");
	view_format_neighbor_address(name, &a->address, a->interface);
}

static void
add_deferral(struct record *r, const struct ctl_deferral *d)
{
	uint32_t count = d->neighbors + d->caches;

	record_object(r, "deferral");
	record_bool(r, "active", d->cause != DEFERRAL_NONE);
	if (d->cause != DEFERRAL_NONE) {
		record_string(r, "cause",
		    d->cause == DEFERRAL_RESTART ? "graceful restart" :
						   "crash recovery");
		view_time(r, "remaining", "remaining_sec", d->seconds_left);
	}
	record_number(r, "neighbors", d->neighbors);
	record_number(r, "caches", d->caches);
	if (count > 0)
		add_first_name(r, &d->first[0]);
	if (count > 1)
		record_number(r, "others", count - 1);
	record_list(r, "awaited");
	for (size_t i = 0; i < MIN(count, AWAITED_NAMES_MAX); i++) {
		const struct ctl_awaited *a = &d->first[i];

		record_object(r, NULL);
		record_string(r, "type", a->is_cache ? "cache" : "neighbor");
		view_identity(r, &a->address, a->interface, a->descr);
		record_bool(r, "connected", a->is_connected);
		record_close(r);
	}
	record_close(r);
	if (count > AWAITED_NAMES_MAX)
		record_number(r, "not_listed", count - AWAITED_NAMES_MAX);
	record_close(r);
}

static void
add_rollback(struct record *r, const struct ctl_status *s)
{
	record_object(r, "rollback");
	record_bool(r, "pending", s->parent.rollback_at != 0);
	if (s->parent.rollback_at != 0)
		view_time(r, "remaining", "remaining_sec",
		    seconds_until(s->parent.rollback_at, s->now));
	record_number(r, "count", (int64_t)s->parent.rollbacks);
	record_close(r);
}

static void
add_reload(struct record *r, const struct ctl_status *s)
{
	static const char *const results[RELOAD_RESULTS] = { "none", "done",
		"failed" };
	const struct parent_status *p = &s->parent;

	record_object(r, "reload");
	record_bool(r, "running", p->is_reloading);
	record_string(r, "result", results[p->reload_result]);
	if (p->reloaded_at != 0)
		view_time(r, "age", "age_sec",
		    (s->now - p->reloaded_at) / 1000);
	VIEW_UNTRUSTED_TEXT(r, "error", p->reload_error,
	    strlen(p->reload_error));
	record_number(r, "count", (int64_t)p->reloads);
	record_number(r, "failures", (int64_t)p->reload_failures);
	record_close(r);
}

static void
add_kernel(struct record *r, const struct parent_status *p)
{
	record_object(r, "kernel");
	record_number(r, "pending", (int64_t)p->fib_pending);
	record_number(r, "refused", (int64_t)p->fib_refused);
	record_number(r, "refusals", (int64_t)p->fib_refusals);
	record_number(r, "foreign_deletions",
	    (int64_t)p->fib_foreign_deletions);
	record_number(r, "decoupled_tables", p->fib_decoupled);
	record_close(r);
}

static void
add_daemon(struct record *r, const struct ctl_status *s)
{
	record_string(r, "version", s->version);
	view_time(r, "uptime", "uptime_sec",
	    (s->now - s->parent.started_at) / 1000);
	record_object(r, "sessions");
	record_number(r, "neighbors", s->neighbors);
	record_number(r, "established", s->established);
	record_close(r);
	record_object(r, "crashes");
	record_number(r, "rde", (int64_t)s->parent.rde_crashes);
	record_number(r, "session", (int64_t)s->parent.session_crashes);
	record_close(r);
}

#define DEFERRAL_LINE                                                     \
	"Deferral: after a {deferral.cause}, no change is sent or "       \
	"installed[ until {deferral.first}[ and {deferral.others} more] " \
	"[{deferral.others?}have|has] been heard, or for "                \
	"{deferral.remaining} at most|; it is about to end]"
#define ROLLBACK_LINE                                                   \
	"Rollback: the last reload is undone in {rollback.remaining}, " \
	"unless you run bgpctl confirm"

static const struct line status_lines[] = {
	{ .text = "bgpd {version}, up for {uptime}" },
	{ .text = "Sessions: {sessions.established} of {sessions.neighbors} "
		  "established" },
	{ .text = "Last reload: [{reload.result=failed}{#bad}failed{#}|"
		  "{reload.result}][, {reload.age} ago][: {reload.error}]"
		  "[{reload.running?}; another is running]" },
	{ .text = "[{#fair}" ROLLBACK_LINE "{#}|Rollback: none pending]"
		  "[{rollback.count=0}|; {rollback.count} since the start]" },
	{ .text = "[{#fair}" DEFERRAL_LINE "{#}|Deferral: none]" },
	{ "  {type} {remote_addr}[ ({description})]: "
	  "[{connected?}connected, and still sending|not connected]",
	    "deferral.awaited" },
	{ .text = "  and {deferral.not_listed} more" },
	{ .text =
		"Kernel: {kernel.pending} routes to write, "
		"[{kernel.refused=0}none refused|"
		"{#bad}{kernel.refused} refused{#}]"
		"[{kernel.foreign_deletions=0}|, {kernel.foreign_deletions} "
		"deleted by other programs]"
		"[{kernel.decoupled_tables=0}|, {#bad}{kernel.decoupled_tables} "
		"table[{kernel.decoupled_tables=1}|s] decoupled{#}]" },
	{ .text = "Crashes: [{crashes.rde=0}{crashes.session=0}none|"
		  "{crashes.rde} of the route decision engine, "
		  "{crashes.session} of the session engine]" },
	{ "RPKI cache {remote_addr}, port {remote_port}[ ({descr})]: {state}, "
	  "[{num_IPv4} IPv4 and {num_IPv6} IPv6 prefixes, confirmed "
	  "{last_update} ago[{stale?}, {#bad}stale{#}]|{#bad}no data{#}]"
	  "[; {last_error}]",
	    "rtrs" },
	{ 0 },
};

static void
run(const struct view_ctx *ctx)
{
	struct record *r = ctx->last;
	struct ctl_status s;
	struct imsg msg;

	if (!read_status(ctx->conn, &s))
		return;
	add_daemon(r, &s);
	add_reload(r, &s);
	add_rollback(r, &s);
	add_deferral(r, &s.deferral);
	add_kernel(r, &s.parent);
	record_list(r, "rtrs");
	while (daemon_conn_next(ctx->conn, &msg)) {
		record_object(r, NULL);
		if (msg.type != CTL_RTR || !view_rtr_fields(r, &msg.body))
			daemon_conn_bad_reply(ctx->conn);
		record_close(r);
	}
	record_close(r);
	ctx->writer->report = status_lines;
}

const struct view view_status = { .run = run };

void
view_status_notices(const struct view_ctx *ctx)
{
	static const struct line notices[] = {
		{ .text = "\n{#fair}" DEFERRAL_LINE "{#}" },
		{ .text = "\n{#fair}" ROLLBACK_LINE "{#}" },
		{ 0 },
	};
	struct result ignored = { 0 }; /* a failure only omits the notices */
	struct daemon_conn conn = { .path = ctx->conn->path,
		.request = &(struct ctl_request){ .command = CMD_SHOW_STATUS },
		.result = &ignored };
	struct ctl_status s = { 0 };

	if (ctx->writer->format != &writer_text || ctx->conn->result->failed)
		return;
	if (read_status(&conn, &s)) {
		add_rollback(ctx->last, &s);
		add_deferral(ctx->last, &s.deferral);
		ctx->writer->report = notices;
	}
	daemon_conn_close(&conn);
	result_free(&ignored);
}
