/*
 * `monitor`, which writes a document for each BGP message and each change of
 * state until it is interrupted.
 */
#include <poll.h>
#include <signal.h>
#include <unistd.h>

#include "common/control/monitor.h"
#include "common/control/neighbor.h"
#include "common/text.h"
#include "common/wire/message.h"
#include "bgpctl/view/view.h"

static const struct line lines[] = {
	{ .text = "{time} [{event=start}monitoring|"
		  "missed {missed} event[{missed=1}|s]|"
		  "{name} state {from} -> {to}: {reason}|"
		  "{name} {direction} {summary}]" },
	{ "  {text}", "lines" },
	{ 0 },
};

static void
begin(const struct view_ctx *ctx, const struct ctl_event *e, const char *kind)
{
	struct record *r = &ctx->state->record;

	record_begin(r, NULL);
	record_string(r, "event", kind);
	view_timestamp(r, e->unix_us);
	if (e->kind == EVENT_START || e->kind == EVENT_MISSED)
		return;
	view_neighbor_name(ctx->state, "neighbor", &e->address, e->interface,
	    e->descr);
}

static void
end(const struct view_ctx *ctx)
{
	record_close(&ctx->state->record);
	if (!writer_document(ctx->writer, &ctx->state->record))
		result_cannot_write(ctx->conn->result);
}

static bool
show_messages(const struct view_ctx *ctx, const struct ctl_event *e,
    struct cursor *body)
{
	struct describe_context context = event_context(e);
	struct record *r = &ctx->state->record;
	struct span message;

	while (message_next(body, &message)) {
		begin(ctx, e, "message");
		record_string(r, "direction",
		    e->kind == EVENT_SENT ? "sent" : "received");
		if (ctx->writer->format == &writer_text)
			view_message_lines(r, message, &context);
		else
			view_message(r, message, &context);
		end(ctx);
	}
	return cursor_done(body);
}

static bool
show_event(const struct view_ctx *ctx, struct cursor *body)
{
	struct record *r = &ctx->state->record;
	struct ctl_event e;

	if (!get_bytes(body, &e, sizeof(e)) || !TEXT_TERMINATED(e.interface) ||
	    !TEXT_TERMINATED(e.descr))
		return false;
	switch (e.kind) {
	case EVENT_START:
		begin(ctx, &e, "start");
		break;
	case EVENT_MISSED:
		begin(ctx, &e, "missed");
		record_number(r, "missed", (int64_t)e.missed);
		break;
	case EVENT_STATE:
		begin(ctx, &e, "state");
		record_string(r, "from", state_name(e.before));
		record_string(r, "to", state_name(e.after));
		put_span(record_text(r, "reason"), cursor_rest(body));
		break;
	case EVENT_RECEIVED:
	case EVENT_SENT:
		return show_messages(ctx, &e, body);
	default:
		return false;
	}
	end(ctx);
	return true;
}

/*
 * Flushes the output, and waits for the daemon. The reader of a pipe may leave
 * while there is nothing to write, so no SIGPIPE would come; this function
 * therefore watches standard output too, and exits if it closes.
 */
static void
wait_for_event(struct daemon_conn *conn, void *writer)
{
	struct pollfd fds[] = { { conn->link.fd, POLLIN, 0 },
		{ STDOUT_FILENO, 0, 0 } };

	if (!writer_flush(writer))
		result_cannot_write(conn->result);
	else if (poll(fds, nitems(fds), -1) > 0 &&
	    (fds[1].revents & (POLLERR | POLLHUP)))
		_exit(0);
}

/*
 * An interrupt is the usual way to end `monitor`, so it is a success. Nothing
 * needs flushing, since the output is flushed before each wait.
 */
static void
on_interrupt(int number UNUSED)
{
	_exit(0);
}

static void
run(const struct view_ctx *ctx)
{
	struct daemon_conn *conn = ctx->conn;
	struct imsg msg;

	signal(SIGINT, on_interrupt);
	writer_stream(ctx->writer, lines);
	conn->endless = true;
	conn->before_read = wait_for_event;
	conn->arg = ctx->writer;
	while (daemon_conn_next(conn, &msg))
		if (msg.type != CTL_EVENT || !show_event(ctx, &msg.body))
			daemon_conn_bad_reply(conn);
}

const struct view view_monitor = { .run = run };
