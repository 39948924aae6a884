/*
 * `show summary failed`, which lists the neighbors that are down, and `show
 * versions`, which groups the neighbors by their software version. The plain
 * `show summary` is in session.c.
 */
#include "bgpctl/view/neighbor.h"

/*
 * Reads the next neighbor, and skips templates, which have no sessions of their
 * own. Returns false at the end of the answer, and on failure.
 */
static bool
next_neighbor(struct daemon_conn *conn, struct ctl_neighbor *n)
{
	struct imsg msg;

	while (daemon_conn_next(conn, &msg)) {
		if (msg.type != CTL_NEIGHBOR ||
		    !view_get_neighbor(&msg.body, n))
			return daemon_conn_bad_reply(conn);
		if (!n->is_template)
			return true;
	}
	return false;
}

static void
run_failed(const struct view_ctx *ctx)
{
	const struct collection *collection = &ctx->req->view->collection;
	struct ctl_neighbor n;

	while (next_neighbor(ctx->conn, &n)) {
		if (n.state == STATE_ESTABLISHED)
			continue;
		view_describe_neighbor(ctx->state, &n);
		view_write_record(ctx, collection);
	}
	view_open_collection(ctx, collection);
	view_status_notices(ctx);
}

static const struct column failed_columns[] = {
	{ "Neighbor", -20, "{name}" },
	{ "AS", 8, "{remote_as}" },
	{ "State", -7, STATE },
	{ "Estab", 5, "{sessions.established}" },
	{ "Drops", 5, "{sessions.dropped}" },
	{ "Down", -8, "{last_updown}" },
	{ "Version", -7, "[{software_version.received}|-]" },
	{ "Reason", -1,
	    "{reason}[: \"{reason_text}\"][ (the session ended because "
	    "{earlier_reason})][; {hint}]" },
	{ 0 },
};

const struct view view_summary_failed = {
	{ "neighbors", FIELD_LIST, { .columns = failed_columns } },
	.run = run_failed,
};

static struct span
version_of(const struct ctl_neighbor *n)
{
	return (struct span){ n->remote.version, n->remote.version_len };
}

/*
 * Orders neighbors by version and then by address. Neighbors that announced no
 * version come last.
 */
static int
compare_versions(const void *first, const void *second)
{
	const struct ctl_neighbor *a = first, *b = second;
	struct span x = version_of(a), y = version_of(b);
	int cmp = (x.len == 0) - (y.len == 0);

	if (cmp == 0)
		cmp = memcmp(x.data, y.data, MIN(x.len, y.len));
	if (cmp == 0)
		cmp = (int)x.len - (int)y.len;
	if (cmp == 0)
		cmp = prefix_compare(&a->address, &b->address);
	return cmp != 0 ? cmp : strcmp(a->interface, b->interface);
}

/*
 * Builds one record from the leading neighbors of `all` that have the same
 * version. Returns how many neighbors that is.
 */
static size_t
describe_version(struct view_state *v, const struct ctl_neighbor *all,
    size_t left)
{
	struct span version = version_of(all);
	struct record *r = &v->record;
	int64_t up = 0, resets = 0;
	size_t count = 0;

	record_begin(r, NULL);
	put_span(record_text(r, "version"), version);
	record_list(r, "neighbors");
	for (; count < left && span_equal(version_of(&all[count]), version);
	     count++) {
		record_object(r, NULL);
		view_neighbor_status(v, &all[count]);
		record_close(r);
		up += all[count].state == STATE_ESTABLISHED;
		resets += all[count].dropped;
	}
	record_close(r);
	record_number(r, "count", (int64_t)count);
	record_number(r, "up", up);
	record_number(r, "resets", resets);
	record_close(r);
	return count;
}

static void
run_versions(const struct view_ctx *ctx)
{
	const struct collection *collection = &ctx->req->view->collection;
	VEC(struct ctl_neighbor) all = { 0 };
	struct ctl_neighbor n;

	while (next_neighbor(ctx->conn, &n))
		VEC_PUSH(&all, n);
	if (all.count > 0)
		qsort(all.items, all.count, sizeof(n), compare_versions);
	if (view_open_collection(ctx, collection)) {
		for (size_t at = 0; at < all.count;) {
			at += describe_version(ctx->state, &all.items[at],
			    all.count - at);
			view_write_record(ctx, collection);
		}
	}
	VEC_FREE(&all);
}

static const struct line version_lines[] = {
	{ .text = "[{version=}No version announced|\"{version}\"]: "
		  "{count} neighbor[{count=1}|s], {up} up, "
		  "{resets} reset[{resets=1}|s]" },
	{ 0 },
};

static const struct column version_columns[] = {
	{ "", -22, "  {name}" },
	{ "", 8, "{remote_as}" },
	{ "", -11, STATE },
	{ "", -8, "{last_updown}" },
	{ "", -1,
	    "{sessions.dropped:4} reset[{sessions.dropped=1}|s]"
	    "[, last because {sessions.last_drop_reason}]" },
	{ 0 },
};

const struct view view_versions = {
	{ "versions", FIELD_LIST,
	    { .columns = version_columns,
		.lines = { version_lines },
		.rows = "neighbors" } },
	.run = run_versions,
};
