/*
 * `show mrt`, which lists what an MRT file holds. The file's first record
 * decides whether the document is a table, which looks as `show rib` does, or a
 * list of events.
 */
#include <time.h>

#include "common/control/neighbor.h"
#include "common/hash.h"
#include "common/hash_index.h"
#include "common/wire/aspath.h"
#include "bgpctl/mrt/reader.h"
#include "bgpctl/view/rib.h"

/* A neighbor in the file, and how many routes the file has from it. */
struct peer_routes {
	struct mrt_peer peer;
	int64_t routes;
};

struct show {
	const struct view_ctx *ctx;
	const struct collection *events;
	VEC(struct peer_routes) peers;

	/* A hash index of `peers`. Each id is a position there plus 1. */
	struct hash_index index;
};

static void
add_time(struct record *r, const struct mrt_item *item)
{
	time_t seconds = item->time;
	struct tm tm = { 0 };
	struct buf *out;
	char text[32];

	gmtime_r(&seconds, &tm);
	record_number(r, "timestamp", item->time);
	out = record_text(r, "time");
	put_bytes(out, text, strftime(text, sizeof(text), "%FT%T", &tm));
	if (item->event.precise)
		buf_printf(out, ".%06u", item->event.microseconds);
	put8(out, 'Z');
}

static void
add_fault(struct record *r, const struct update *u)
{
	const char *name = attribute_name(u->fault.type);
	struct buf *out;

	if (u->fault.verdict < VERDICT_WITHDRAW)
		return;
	out = record_text(r, "malformed");
	if (name != NULL)
		buf_printf(out, "%s ", name);
	else if (u->fault.type != 0)
		buf_printf(out, "attribute %u ", u->fault.type);
	buf_printf(out, "%s", u->fault.problem);
}

/*
 * Returns whether the attributes include ORIGIN. BIRD dumps its static and
 * kernel routes with no attributes at all.
 */
static bool
has_origin(struct span list)
{
	struct attribute a;

	for (struct cursor c = cursor_on(list); attribute_get(&c, &a);)
		if (a.type == ATTR_ORIGIN)
			return true;
	return false;
}

/*
 * Builds the record of a table entry. The age is the one that the path had when
 * it was dumped.
 */
static void
describe_entry(struct view_state *v, const struct mrt_item *item)
{
	const struct mrt_entry *e = &item->route;
	bool valid = item->update->fault.verdict < VERDICT_WITHDRAW;
	struct attrs attrs = item->update->attrs;
	struct record *r = &v->record;
	struct ctl_path path = { .prefix = e->prefix,
		.flags = valid ? PATH_VALID : 0,
		.neighbor = e->peer.address,
		.nexthop = e->nexthop,
		.true_nexthop = e->nexthop,
		.bgpid = e->peer.bgpid,
		.localpref = attrs.localpref,
		.age = item->time - MIN(e->originated, item->time) };

	if (!has_origin(e->attrs))
		attrs.origin = ORIGIN_INCOMPLETE;
	view_path(v, &path, &attrs, (struct span){ 0 });
	if (v->brief)
		return;
	record_number(r, "neighbor_as", e->peer.as);
	if (e->add_path)
		record_number(r, "path_id", e->path_id);
	add_time(r, item);
	add_fault(r, item->update);
	record_close(r);
}

static void
add_route(struct view_state *v, const struct mrt_item *item)
{
	const struct attrs *a = &item->update->attrs;
	const struct mrt_entry *e = &item->route;
	struct record *r = &v->record;

	record_string(r, "prefix", PREFIX_TEXT(&e->prefix));
	if (e->add_path)
		record_number(r, "path_id", e->path_id);
	if (item->kind == ITEM_WITHDRAW)
		return;
	aspath_format(record_text(r, "aspath"), a->part[PART_AS_PATH]);
	view_address(r, "exit_nexthop", &e->nexthop, e->prefix.af);
	record_string(r, "origin", origin_name(a->origin));
	add_fault(r, item->update);
	if (v->brief)
		return;
	record_number(r, "metric", a->med);
	record_number(r, "localpref", a->localpref);
	view_attributes(r, a);
}

/*
 * Adds the name of a session's state. Quagga and FRR have states of their own,
 * beyond the six of RFC 4271, and those are shown by number.
 */
static void
add_state(struct record *r, const char *key, unsigned int number)
{
	if (number >= 1 && number <= STATE_COUNT)
		record_string(r, key, state_name(number - 1));
	else
		buf_printf(record_text(r, key), "state %u", number);
}

static void
add_message(struct record *r, const struct mrt_item *item, bool as_text)
{
	struct describe_context context = {
		.decode_opts = { .as4 = item->event.as4,
		    .add_path = item->event.add_path,
		    .third_party = true },
		.unix_us = (int64_t)item->time * 1000000
	};

	if (as_text) {
		view_message_lines(r, item->event.message, &context);
		return;
	}
	record_object(r, "message");
	view_message(r, item->event.message, &context);
	record_close(r);
}

static void
describe_event(const struct view_ctx *ctx, const struct mrt_item *item)
{
	static const char *const types[] = { [ITEM_ANNOUNCE] = "announce",
		[ITEM_WITHDRAW] = "withdraw",
		[ITEM_STATE] = "state",
		[ITEM_MESSAGE] = "message" };
	struct record *r = &ctx->state->record;

	record_begin(r, NULL);
	record_string(r, "type", types[item->kind]);
	add_time(r, item);
	record_object(r, "neighbor");
	record_string(r, "remote_addr", ADDR_TEXT(&item->route.peer.address));
	record_close(r);
	record_number(r, "neighbor_as", item->route.peer.as);
	if (item->kind != ITEM_STATE)
		record_string(r, "direction", item->event.sent ? "out" : "in");
	if (item->kind == ITEM_STATE) {
		add_state(r, "old_state", item->event.old_state);
		add_state(r, "new_state", item->event.new_state);
	} else if (item->kind == ITEM_MESSAGE) {
		add_message(r, item, ctx->writer->format == &writer_text);
	} else {
		add_route(ctx->state, item);
	}
	record_close(r);
}

static bool
show_item(void *arg, const struct mrt_item *item)
{
	const struct show *s = arg;
	const struct view_ctx *ctx = s->ctx;

	if (item->kind == ITEM_PEER)
		return true;
	if (item->kind == ITEM_ENTRY) {
		describe_entry(ctx->state, item);
		return view_write_record(ctx, &ctx->req->view->collection);
	}
	describe_event(ctx, item);
	return view_write_record(ctx, s->events);
}

static void
show_items(const struct view_ctx *ctx, const struct collection *events)
{
	struct show s = { ctx, .events = events };
	struct mrt_reader a = { ctx->req, ctx->conn->result, show_item,
		.arg = &s };

	mrt_reader_run(&a);
	view_open_collection(ctx,
	    a.contents == CONTENTS_EVENTS ? events :
					    &ctx->req->view->collection);
}

static struct peer_routes *
find_peer_routes(struct show *s, const struct mrt_peer *peer)
{
	uint32_t hash = hash_bytes(peer, sizeof(*peer));

	HASH_INDEX_FOREACH(id, &s->index, hash)
		if (!memcmp(&s->peers.items[id - 1].peer, peer, sizeof(*peer)))
			return &s->peers.items[id - 1];
	VEC_PUSH(&s->peers, (struct peer_routes){ *peer, 0 });
	hash_index_insert(&s->index, hash, s->peers.count);
	return &s->peers.items[s->peers.count - 1];
}

static bool
count_item(void *arg, const struct mrt_item *item)
{
	find_peer_routes(arg, &item->route.peer)->routes += item->kind ==
		ITEM_ENTRY ||
	    item->kind == ITEM_ANNOUNCE;
	return true;
}

static void
run_peers(const struct view_ctx *ctx)
{
	struct record *r = &ctx->state->record;
	struct show s = { .ctx = ctx };
	struct mrt_reader a = { ctx->req, ctx->conn->result, count_item, &s,
		.mixed = true };

	mrt_reader_run(&a);
	view_open_collection(ctx, &ctx->req->view->collection);
	VEC_FOREACH(t, &s.peers) {
		record_begin(r, NULL);
		record_string(r, "remote_addr", ADDR_TEXT(&t->peer.address));
		record_number(r, "remote_as", t->peer.as);
		if (t->peer.bgpid != 0)
			record_string(r, "bgp_id", BGPID_TEXT(t->peer.bgpid));
		record_number(r, "routes", t->routes);
		record_close(r);
		if (!view_write_record(ctx, &ctx->req->view->collection))
			break;
	}
	VEC_FREE(&s.peers);
	hash_index_free(&s.index);
}

static const struct line entry_lines[] = {
	{ .text = "    Dumped at {time}, neighbor AS {neighbor_as}"
		  "[, path id {path_id}]" },
	{ .text = "    Malformed: {malformed}" },
	{ 0 },
};

static const struct column event_columns[] = {
	{ "time", -20, "{time}" },
	{ "neighbor", -15, "{neighbor.remote_addr}" },
	{ "AS", 6, "{neighbor_as}" },
	{ "dir", -3, "{direction}" },
	{ "event", -1,
	    "[{type} {prefix}[ id {path_id}]"
	    "[ via {exit_nexthop} path " PATH_AND_ORIGIN "]"
	    "[ (malformed: {malformed})]|"
	    "{old_state} -> {new_state}|{summary}]" },
	{ 0 },
};

static const struct line event_lines[] = {
	{ .text = "\n{time} [{direction=in}from |{direction=out}to ]"
		  "{neighbor.remote_addr} (AS {neighbor_as}): "
		  "[{type} {prefix}[, path id {path_id}]|"
		  "{old_state} -> {new_state}|{summary}]" },
	{ .each = "lines", .text = "  {text}" },
	{ .text = "    AS path: [{aspath=}empty|{aspath}]{aspath?}" },
	{ .text = "    Nexthop {exit_nexthop}, origin {origin}, "
		  "metric {metric}, localpref {localpref}" },
	ATTRIBUTE_LINES,
	{ .text = "    Malformed: {malformed}" },
	{ 0 },
};

static const struct column peer_columns[] = {
	{ "Neighbor", -20, "{remote_addr}" },
	{ "AS", 10, "{remote_as}" },
	{ "BGP Id", -15, "{bgp_id}" },
	{ "Routes", 8, "{routes}" },
	{ 0 },
};

static void
run_brief(const struct view_ctx *ctx)
{
	static const struct collection events = { "updates", FIELD_LIST,
		{ .columns = event_columns } };

	show_items(ctx, &events);
}

static void
run_detail(const struct view_ctx *ctx)
{
	static const struct collection events = { "updates", FIELD_LIST,
		{ .lines = { event_lines } } };

	show_items(ctx, &events);
}

const struct view view_mrt = {
	{ "rib", FIELD_LIST, { path_legend, .columns = path_columns } },
	.run = run_brief,
};

const struct view view_mrt_detail = {
	{ "rib", FIELD_LIST, { .lines = { path_lines, entry_lines } } },
	.run = run_detail,
};

const struct view view_mrt_peers = {
	{ "peers", FIELD_LIST, { .columns = peer_columns } },
	.run = run_peers,
};
