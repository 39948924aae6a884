/*
 * `explain`. The RDE reports on the paths and the neighbors, and the parent on
 * the kernel (see common/control/explain.h). The whole answer becomes one
 * record, because it is nested: each path and each neighbor has its own list of
 * rules.
 */
#include "common/control/explain.h"
#include "common/text.h"
#include "common/wire/aspath.h"
#include "bgpctl/view/path.h"

struct explain_state {
	const struct view_ctx *ctx;
	struct record *record;

	/* The RDE's next message, which is valid only if `more` is set. */
	struct imsg msg;

	bool more;

	/*
	 * The last path in the RDE's answer so far. Unless it is unicast, its
	 * NLRI is in view_state.key.
	 */
	struct ctl_path last;

	bool has_paths, has_best, best_is_ours;
};

static void
advance(struct explain_state *s)
{
	s->more = daemon_conn_next(s->ctx->conn, &s->msg);
}

static bool
is_next(const struct explain_state *s, enum control_type type)
{
	return s->more && s->msg.type == type;
}

/* Reads a string that ends with a NUL. Returns NULL if there is no NUL. */
static const char *
get_string(struct cursor *c)
{
	const uint8_t *end = memchr(c->at, '\0', c->left);

	if (end == NULL)
		return NULL;
	return (const char *)get_span(c, end + 1 - c->at).data;
}

static bool
add_rules(struct explain_state *s)
{
	struct record *r = s->record;

	for (record_list(r, "rules"); is_next(s, CTL_RULE); advance(s)) {
		struct cursor *body = &s->msg.body;
		const char *file, *text, *changes;
		struct ctl_rule rule;

		if (!get_bytes(body, &rule, sizeof(rule)) ||
		    (file = get_string(body)) == NULL ||
		    (text = get_string(body)) == NULL ||
		    (changes = get_string(body)) == NULL)
			return false;
		record_object(r, NULL);
		record_string(r, "file", file);
		record_number(r, "line", rule.line);
		record_string(r, "rule", text);
		record_nonempty(r, "changes", changes);
		record_close(r);
	}
	record_close(r);
	return true;
}

static void
add_neighbor(struct explain_state *s, const struct addr *address,
    const char *descr)
{
	view_address(s->record, "neighbor", address, s->last.prefix.af);
	if (!s->ctx->state->numeric)
		VIEW_UNTRUSTED_TEXT(s->record, "description", descr,
		    strlen(descr));
}

static void
add_attributes(struct explain_state *s, const struct addr *nexthop)
{
	const struct attrs *a = &s->ctx->state->update.attrs;
	struct record *r = s->record;

	aspath_format(record_text(r, "aspath"), a->part[PART_AS_PATH]);
	record_string(r, "origin", origin_name(a->origin));
	if (nexthop->af != AF_UNSPEC)
		record_string(r, "nexthop", ADDR_TEXT(nexthop));
	if (a->has & ATTRS_MED)
		record_number(r, "metric", a->med);
	view_attributes(r, a);
}

static bool
add_decision(struct explain_state *s)
{
	struct record *r = s->record;
	struct ctl_decision v;

	if (!is_next(s, CTL_DECISION) ||
	    !get_bytes(&s->msg.body, &v, sizeof(v)) ||
	    !TEXT_TERMINATED(v.why) || !TEXT_TERMINATED(v.value) ||
	    !TEXT_TERMINATED(v.winner_value))
		return false;
	record_nonempty(r, "reason", v.why);
	if (v.value[0] != '\0') {
		record_string(r, "value", v.value);
		record_object(r, "lost_to");
		view_address(r, "neighbor", &v.winner, s->last.prefix.af);
		record_flag(r, "announced", v.winner.af == AF_UNSPEC);
		record_string(r, "value", v.winner_value);
		record_close(r);
	}
	advance(s);
	return true;
}

static bool
add_path(struct explain_state *s)
{
	struct record *r = s->record;
	struct ctl_path p;
	struct span diag_attr;

	if (!view_path_get(s->ctx->state, &s->msg.body, &p, &diag_attr))
		return false;
	s->last = p;
	s->has_paths = true;
	if (p.flags & PATH_BEST) {
		s->has_best = true;
		s->best_is_ours = p.flags & PATH_ANNOUNCED;
	}
	record_object(r, NULL);
	add_neighbor(s, &p.neighbor, p.descr);
	record_flag(r, "announced", p.flags & PATH_ANNOUNCED);
	record_string(r, "source",
	    p.flags & (PATH_INTERNAL | PATH_ANNOUNCED) ? "internal" :
							 "external");
	record_bool(r, "best", p.flags & PATH_BEST);
	record_bool(r, "valid", p.flags & PATH_VALID);
	if (p.flags & (PATH_FILTERED | PATH_REFUSED))
		record_bool(r, "filtered", p.flags & PATH_FILTERED);
	record_flag(r, "aggregate", p.flags & PATH_AGGREGATE);
	record_flag(r, "ecmp", p.flags & PATH_MULTIPATH);
	record_flag(r, "stale", p.flags & PATH_STALE);
	if (p.flags & PATH_NUMBERED)
		record_number(r, "path_id", p.path_id);
	view_damping(r, &p.damping);
	record_nonempty(r, "lost_at", p.lost_at);
	view_time(r, "last_update", "last_update_sec", p.age);
	record_number(r, "localpref", p.localpref);
	record_number(r, "weight", p.weight);
	view_payload(r, &p, s->ctx->state->key);
	add_attributes(s, &p.nexthop);
	view_diag_attr(r, diag_attr);
	advance(s);
	if (!add_rules(s) || !add_decision(s))
		return false;
	record_close(r);
	return true;
}

static bool
add_export_status(struct explain_state *s)
{
	struct update *update = &s->ctx->state->update;
	struct record *r = s->record;
	struct ctl_export_status d;

	if (!get_bytes(&s->msg.body, &d, sizeof(d)) ||
	    !TEXT_TERMINATED(d.descr) || !TEXT_TERMINATED(d.why))
		return false;
	if (!s->has_paths) {
		if (!prefix_valid(&d.prefix))
			return false;
		s->last.prefix = d.prefix;
		s->last.family = family_unicast(d.prefix.af)->id;
	}
	record_object(r, NULL);
	add_neighbor(s, &d.neighbor, d.descr);
	record_bool(r, "sent", d.sent);
	record_nonempty(r, "reason", d.why);
	if (d.other_paths > 0)
		record_number(r, "other_paths", d.other_paths);
	if (s->msg.body.left > 0) {
		if (update_decode_attrs(update, cursor_rest(&s->msg.body),
			true) >= VERDICT_WITHDRAW)
			return false;
		if (update->attrs.has & ATTRS_LOCAL_PREF)
			record_number(r, "localpref", update->attrs.localpref);
		add_attributes(s, &d.nexthop);
	}
	advance(s);
	if (s->ctx->req->ctl.neighbor.kind != SELECT_ALL && !add_rules(s))
		return false;
	record_close(r);
	return true;
}

static bool
add_list(struct explain_state *s, const char *key, enum control_type type,
    bool (*add)(struct explain_state *))
{
	for (record_list(s->record, key); is_next(s, type);)
		if (!add(s))
			return false;
	record_close(s->record);
	return true;
}

/*
 * Asks the parent, on a second connection, whether the route is in the kernel.
 */
static bool
ask_parent(const struct explain_state *s, struct ctl_fib_status *k)
{
	struct ctl_request request = { CMD_EXPLAIN_KERNEL,
		.prefix = s->last.prefix, .match = LOOKUP_EXACT };
	struct daemon_conn parent = { .path = s->ctx->conn->path,
		.request = &request,
		.result = s->ctx->conn->result };
	struct imsg msg;
	bool valid = daemon_conn_next(&parent, &msg) &&
	    msg.type == CTL_FIB_STATUS && get_bytes(&msg.body, k, sizeof(*k)) &&
	    TEXT_TERMINATED(k->why) && TEXT_TERMINATED(k->interface) &&
	    !daemon_conn_next(&parent, &msg);

	daemon_conn_close(&parent);
	return valid;
}

static bool
add_kernel(struct explain_state *s)
{
	struct record *r = s->record;
	struct ctl_fib_status k;
	const char *why = k.why;

	if (!ask_parent(s, &k))
		return false;

	/*
	 * The RDE sends the parent only the routes to install, so the parent
	 * cannot know why another route is missing.
	 */
	if (!s->has_best || (s->best_is_ours && !k.wanted)) {
		if (k.installed)
			why = "it is still waiting to be removed";
		else
			why = s->has_best ? "it is our own network" :
					    "no path is usable";
	}
	record_object(r, "kernel");
	record_bool(r, "installed", k.installed);
	record_flag(r, "shadowed", k.shadowed);
	record_flag(r, "blackhole", k.blackhole);
	record_flag(r, "reject", k.reject);
	if (k.gateway.af != AF_UNSPEC)
		record_string(r, "gateway", ADDR_TEXT(&k.gateway));
	record_nonempty(r, "interface", k.interface);
	record_nonempty(r, "reason", why);
	record_close(r);
	return true;
}

static bool
add_explanation(struct explain_state *s)
{
	const struct ctl_request *request = &s->ctx->req->ctl;
	struct addr asked = prefix_addr(&request->prefix);

	advance(s);
	if (!s->more ||
	    (!is_next(s, CTL_PATH) && request->match == LOOKUP_NONE))
		return result_fail(s->ctx->conn->result,
		    "the route has just been withdrawn");
	if (!add_list(s, "paths", CTL_PATH, add_path) ||
	    !add_list(s, "neighbors", CTL_EXPORT_STATUS, add_export_status) ||
	    s->more)
		return false;
	view_destination(s->record, &s->last, s->ctx->state->key);
	if (request->match == LOOKUP_LONGEST)
		record_string(s->record, "address", ADDR_TEXT(&asked));
	return s->last.family >= UNICAST_FAMILIES || add_kernel(s);
}

#define NEIGHBOR "{neighbor}[ ({description})]"
#define ATTRIBUTES                                                        \
	"[{aspath=}Empty AS path|AS path {aspath}], origin {origin}"      \
	"[, next hop {nexthop}][, MED {metric}][, localpref {localpref}]" \
	"[{weight=0}|, weight {weight}]"
#define RULE "    Rule {file}:{line}: {rule}[\n        {changes}]"
#define EXPORT_STATUS                                        \
	"[{sent?}Sent|Not sent] to " NEIGHBOR "[: {reason}]" \
	"[; ADD-PATH gives it {other_paths} besides]"

static const struct line heading_lines[] = {
	{ .text =
		"Route to {prefix}[ ({family})][, the longest match for {address}]" },
	{ 0 },
};

static const struct line each_path_lines[] = {
	{ .text = "\n[{best?}Best path|Path] "
		  "[{aggregate?}of our own, an aggregate|"
		  "{announced?}of our own|from " NEIGHBOR ", {source}], "
		  "[path id {path_id}, ]{last_update} old[{stale?}, stale]" },
	{ .each = "rules", .text = RULE },
	{ .text = "    " ATTRIBUTES },
	ATTRIBUTE_LINES,
	{ .text = "    Lost at {lost_at}: {value} against {lost_to.value} "
		  "[{lost_to.announced?}of our own path|"
		  "from {lost_to.neighbor}]" },
	{ .text = "    {valid=false}Takes no part: [{reason}|{lost_at}]" },
	{ .text = "    {ecmp?}Shares the traffic by ECMP (rde multipath)" },
	DAMPING_LINE,
	{ 0 },
};

static const struct line kernel_lines[] = {
	{ .text = "\n{kernel.installed?}In the kernel"
		  "[{kernel.blackhole?} as a blackhole]"
		  "[{kernel.reject?} as a reject route]"
		  "[ via {kernel.gateway}][ on {kernel.interface}]"
		  "[, but {kernel.reason}]\n" },
	{ .text = "\n{kernel.installed=false}Not in the kernel: "
		  "{kernel.reason}\n" },
	{ .text = "{family?}" },
	{ 0 },
};

static const struct line brief_neighbor_lines[] = {
	{ .text = EXPORT_STATUS },
	{ 0 },
};

static const struct line full_neighbor_lines[] = {
	{ .text = EXPORT_STATUS },
	{ .each = "rules", .text = RULE },
	{ .text = "    " ATTRIBUTES },
	ATTRIBUTE_LINES,
	{ 0 },
};

/*
 * Formats the record of `explain` as text. The usual text layout is not used,
 * because it cannot show lists within lists.
 */
static void
put_explanation(struct buf *out, const struct record *r, bool in_full)
{
	const struct field *top = r->fields.items;
	const struct field *paths = field_find(top, text_span("paths"));
	const struct field *neighbors = field_find(top, text_span("neighbors"));

	template_lines(out, heading_lines, r, top);
	if (paths->size == 1)
		buf_printf(out, "\nThe table has no path to it\n");
	for (const struct field *f = NULL; field_next(paths, &f);)
		template_lines(out, each_path_lines, r, f);
	template_lines(out, kernel_lines, r, top);
	for (const struct field *f = NULL; field_next(neighbors, &f);)
		template_lines(out,
		    in_full ? full_neighbor_lines : brief_neighbor_lines, r, f);
	if (neighbors->size == 1)
		buf_printf(out, "Not sent: there are no neighbors\n");
}

static void
run(const struct view_ctx *ctx)
{
	static const struct line nothing_more[] = { { 0 } };
	struct explain_state s = { ctx, .record = ctx->last };

	if (!add_explanation(&s))
		daemon_conn_bad_reply(ctx->conn);
	if (ctx->conn->result->failed) {
		record_begin(ctx->last, NULL);
	} else if (ctx->writer->format == &writer_text) {
		record_close(ctx->last);
		put_explanation(&ctx->writer->out, ctx->last,
		    ctx->req->ctl.neighbor.kind != SELECT_ALL);
		ctx->writer->report = nothing_more;
	}
}

const struct view view_explain = { .run = run };
