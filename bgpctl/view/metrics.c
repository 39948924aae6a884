/*
 * `show metrics`. Text output is in Prometheus's format; JSON and YAML have a
 * record for each sample.
 */
#include "common/control/metric.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

static void
describe(struct record *r, const struct metric_sample *s)
{
	record_begin(r, NULL);
	buf_printf(record_text(r, "name"), "%s%s", s->metric, s->suffix);
	record_string(r, "type", s->type);
	record_object(r, "labels");
	for (size_t i = 0; i < s->label_count; i++)
		text_escape(record_text(r, s->labels[i].name),
		    s->labels[i].value);
	record_close(r);
	put_span(record_literal(r, "value"),
	    text_span(metric_number(s->value, s->millionths).s));
	record_close(r);
}

/*
 * The collection has no layout, because metric_format() writes the text, as it
 * does for the daemon's HTTP server.
 */
static void
run(const struct view_ctx *ctx)
{
	struct metric_sample sample;
	struct imsg msg;

	while (daemon_conn_next(ctx->conn, &msg)) {
		if (msg.type != CTL_METRIC || !metric_get(&msg.body, &sample)) {
			daemon_conn_bad_reply(ctx->conn);
			return;
		}
		if (ctx->writer->format == &writer_text)
			metric_format(&ctx->writer->out, &sample);
		describe(&ctx->state->record, &sample);
		view_write_record(ctx, &ctx->req->view->collection);
	}
}

const struct view view_metrics = {
	{ .key = "metrics", .type = FIELD_LIST },
	.run = run,
};
