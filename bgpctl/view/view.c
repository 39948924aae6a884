#include <inttypes.h>
#include <time.h>

#include "common/control/neighbor.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

const struct view view_no_records;

bool
view_write_record(const struct view_ctx *ctx,
    const struct collection *collection)
{
	writer_open(ctx->writer, collection);
	return writer_record(ctx->writer, &ctx->state->record) ||
	    result_cannot_write(ctx->conn->result);
}

bool
view_open_collection(const struct view_ctx *ctx,
    const struct collection *collection)
{
	if (!ctx->conn->result->failed)
		writer_open(ctx->writer, collection);
	return !ctx->conn->result->failed;
}

void
view_list_records(const struct view_ctx *ctx)
{
	const struct view *view = ctx->req->view;
	struct imsg msg;

	while (daemon_conn_next(ctx->conn, &msg)) {
		if (view->describe != NULL && msg.type == view->type &&
		    view->describe(ctx->state, &msg.body))
			view_write_record(ctx, &view->collection);
		else
			daemon_conn_bad_reply(ctx->conn);
	}
	if (view->describe != NULL)
		view_open_collection(ctx, &view->collection);
}

void
view_time(struct record *r, const char *key, const char *seconds_key,
    uint32_t seconds)
{
	uint32_t minutes = seconds / 60, hours = minutes / 60;
	uint32_t days = hours / 24;
	struct buf *out = record_text(r, key);

	if (seconds == NEVER)
		buf_printf(out, "Never");
	else if (days >= 7)
		buf_printf(out, "%02uw%ud%02uh", days / 7, days % 7,
		    hours % 24);
	else if (days > 0)
		buf_printf(out, "%ud%02uh%02um", days, hours % 24,
		    minutes % 60);
	else
		buf_printf(out, "%02u:%02u:%02u", hours, minutes % 60,
		    seconds % 60);
	record_number(r, seconds_key, seconds == NEVER ? -1 : (int64_t)seconds);
}

void
view_timestamp(struct record *r, int64_t unix_us)
{
	time_t seconds = MAX(unix_us, 0) / 1000000;
	int micros = (int)(MAX(unix_us, 0) % 1000000);
	struct tm tm = { 0 };
	char text[64];

	localtime_r(&seconds, &tm);
	strftime(text, sizeof(text), "%Y-%m-%d %H:%M:%S", &tm);
	buf_printf(record_text(r, "time"), "%s.%03d", text, micros / 1000);
	buf_printf(record_literal(r, "timestamp"), "%" PRId64 ".%06d",
	    (int64_t)seconds, micros);
}

void
view_format_neighbor_address(struct buf *out, const struct prefix *p,
    const char *interface)
{
	struct addr host = prefix_addr(p);

	buf_printf(out, "%s%s%s",
	    p->len < 8 * af_size(p->af) ? PREFIX_TEXT(p) : ADDR_TEXT(&host),
	    interface[0] != '\0' ? "%" : "", interface);
}

void
view_neighbor_address(struct record *r, const char *key, const struct prefix *p,
    const char *interface)
{
	view_format_neighbor_address(record_text(r, key), p, interface);
}

void
view_neighbor_name(struct view_state *v, const char *key,
    const struct prefix *p, const char *interface, const char *descr)
{
	if (v->numeric || descr[0] == '\0')
		view_neighbor_address(&v->record, "name", p, interface);
	else
		record_string(&v->record, "name", descr);
	view_neighbor_address(&v->record, key, p, interface);
}

void
view_identity(struct record *r, const struct prefix *p, const char *interface,
    const char *descr)
{
	view_neighbor_address(r, "remote_addr", p, interface);
	VIEW_UNTRUSTED_TEXT(r, "description", descr, strlen(descr));
}

void
view_address(struct record *r, const char *key, const struct addr *a,
    unsigned int af)
{
	if (a->af != AF_UNSPEC)
		record_string(r, key, ADDR_TEXT(a));
	else
		record_string(r, key, af == AF_INET6 ? "::" : "0.0.0.0");
}

void
view_untrusted_text(struct record *r, const char *key, const char *hex_key,
    struct span text)
{
	if (text.len > 0)
		put_span(record_text(r, key), text);
	if (!utf8_valid(text))
		view_hex(r, hex_key, text);
}

void
view_hex(struct record *r, const char *key, struct span bytes)
{
	struct buf *out = record_text(r, key);

	for (size_t i = 0; i < bytes.len; i++)
		buf_printf(out, "%02x", bytes.data[i]);
}

static void
add_detail(const struct detail *d, void *record)
{
	switch (d->kind) {
	case DETAIL_TEXT:
	case DETAIL_UNTRUSTED:
		put_span(record_text(record, d->key), d->text);
		break;
	case DETAIL_NUMBER:
	case DETAIL_BITS:
		record_number(record, d->key, d->number);
		break;
	case DETAIL_OBJECT:
		record_object(record, d->key);
		break;
	case DETAIL_LIST:
		record_list(record, d->key);
		break;
	case DETAIL_END:
		record_close(record);
		break;
	}
}

void
view_message(struct record *r, struct span message,
    const struct describe_context *context)
{
	describe_message(message, context, add_detail, r);
}

static void
add_line(const char *line, void *record)
{
	if (line[0] != ' ') {
		record_string(record, "summary", line);
		record_list(record, "lines");
		return;
	}
	record_object(record, NULL);
	record_string(record, "text", line);
	record_close(record);
}

void
view_message_lines(struct record *r, struct span message,
    const struct describe_context *context)
{
	describe_lines(message, context, add_line, r);
	record_close(r);
}

void
view_state_free(struct view_state *v)
{
	record_free(&v->record);
	update_free(&v->update);
}
