/* `show rib memory`, which lists the number and size of the RDE's records. */
#include "common/control/rib.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

/*
 * OpenBGPD has these kinds of record too. JSON and YAML repeat them under
 * OpenBGPD's names, for the programs that read those.
 */
static const struct alias {
	const char *our_name, *openbgpd_name;
	bool is_set;
} aliases[] = {
	{ "prefixes", "rib", false },
	{ "paths", "prefix", false },
	{ "attribute_sets", "rde_aspath", false },
	{ "as_set_entries", "as_set", true },
	{ "prefix_set_entries", "prefix_set", true },
};

static void
add_figures(struct record *r, const struct ctl_memory *m)
{
	record_number(r, "count", (int64_t)m->count);
	record_number(r, "size", (int64_t)m->bytes);
	record_close(r);
}

static void
write_kind(const struct view_ctx *ctx, const char *key,
    const struct ctl_memory *m)
{
	struct record *r = &ctx->state->record;

	record_begin(r, key);
	record_string(r, "name", m->name);
	add_figures(r, m);
	view_write_record(ctx, &ctx->req->view->collection);
}

static void
add_total(struct record *r, uint64_t bytes)
{
	record_string(r, "name", "total");
	record_number(r, "size", (int64_t)bytes);
	record_close(r);
}

static void
write_aliases(const struct view_ctx *ctx, const struct ctl_memory *kinds)
{
	uint64_t in_sets = 0;

	record_object(ctx->last, "sets");
	for (size_t i = 0; i < nitems(aliases); i++) {
		if (!aliases[i].is_set) {
			write_kind(ctx, aliases[i].openbgpd_name, &kinds[i]);
			continue;
		}
		record_object(ctx->last, aliases[i].openbgpd_name);
		add_figures(ctx->last, &kinds[i]);
		in_sets += kinds[i].bytes;
	}
	record_object(ctx->last, "total");
	add_total(ctx->last, in_sets);
	record_close(ctx->last);
}

static void
run(const struct view_ctx *ctx)
{
	struct ctl_memory m, aliased[nitems(aliases)] = { 0 };
	uint64_t total = 0;
	struct imsg msg;

	while (daemon_conn_next(ctx->conn, &msg)) {
		if (msg.type != CTL_MEMORY || !IMSG_GET(&msg, &m) ||
		    !TEXT_TERMINATED(m.name)) {
			daemon_conn_bad_reply(ctx->conn);
			return;
		}
		write_kind(ctx, m.name, &m);
		total += m.bytes;
		for (size_t i = 0; i < nitems(aliases); i++)
			if (strcmp(m.name, aliases[i].our_name) == 0)
				aliased[i] = m;
	}
	if (!view_open_collection(ctx, &ctx->req->view->collection))
		return;
	record_begin(&ctx->state->record, "total");
	add_total(&ctx->state->record, total);
	view_write_record(ctx, &ctx->req->view->collection);
	if (ctx->writer->format != &writer_text)
		write_aliases(ctx, aliased);
}

static const struct column columns[] = {
	{ "Records", -24, "{name}" },
	{ "Count", 10, "{count}" },
	{ "Bytes", 12, "{size}" },
	{ 0 },
};

const struct view view_memory = {
	{ "memory", FIELD_OBJECT,
	    { "RDE memory statistics", .columns = columns } },
	.run = run,
};
