/*
 * `reload dry-run`, which tells what a reload would do. The whole answer is
 * gathered before any of it is shown, since the text begins with the totals.
 */
#include "common/control/dryrun.h"
#include "bgpctl/view/view.h"

struct dryrun_report {
	VEC(struct ctl_reset) resets;
	VEC(struct ctl_route_changes) effects;
	struct ctl_totals totals;
};

static bool
gather(struct dryrun_report *t, struct imsg *msg)
{
	union dryrun_record f;

	if (!dryrun_record_get(&msg->body, msg->type, &f))
		return false;
	if (msg->type == CTL_RESET)
		VEC_PUSH(&t->resets, f.reset);
	else if (msg->type == CTL_ROUTE_CHANGES)
		VEC_PUSH(&t->effects, f.effect);
	else
		t->totals = f.totals;
	return true;
}

/*
 * Adds an object with the routes that would be gained, lost and changed.
 * Returns whether there are any.
 */
static bool
add_route_counts(struct record *r, const char *key,
    const struct ctl_route_count counts[DIFFERENCES])
{
	static const char *const keys[DIFFERENCES][2] = {
		[ROUTE_GAINED] = { "gained", "gained_examples" },
		[ROUTE_LOST] = { "lost", "lost_examples" },
		[ROUTE_CHANGED] = { "changed", "changed_examples" },
	};
	bool any = false;

	record_object(r, key);
	for (size_t d = 0; d < DIFFERENCES; d++) {
		const struct prefix *examples = counts[d].examples;

		any |= counts[d].count > 0;
		record_number(r, keys[d][0], (int64_t)counts[d].count);
		record_list(r, keys[d][1]);
		for (size_t i = 0; i < DRYRUN_EXAMPLES; i++)
			if (examples[i].af != AF_UNSPEC)
				record_string(r, NULL,
				    PREFIX_TEXT(&examples[i]));
		record_close(r);
	}
	record_close(r);
	return any;
}

/*
 * Returns whether a reset before `reset`, in the array that begins at `first`,
 * is of the same session. Both the session engine and the RDE may report a
 * reset, and the first reason is the one that would take effect.
 */
static bool
is_repeated(const struct ctl_reset *first, const struct ctl_reset *reset)
{
	for (; first < reset; first++)
		if (prefix_compare(&first->address, &reset->address) == 0 &&
		    strcmp(first->interface, reset->interface) == 0)
			return true;
	return false;
}

static int
compare_effects(const void *left, const void *right)
{
	const struct ctl_route_changes *a = left, *b = right;
	int cmp = prefix_compare(&a->address, &b->address);

	return cmp != 0 ? cmp : strcmp(a->interface, b->interface);
}

static void
report(struct dryrun_report *t, struct record *r)
{
	int64_t resets = 0;
	bool differs;

	record_list(r, "resets");
	VEC_FOREACH(reset, &t->resets) {
		if (is_repeated(t->resets.items, reset))
			continue;
		record_object(r, NULL);
		view_identity(r, &reset->address, reset->interface,
		    reset->descr);
		record_string(r, "reason", reset->reason);
		record_close(r);
		resets++;
	}
	record_close(r);
	record_number(r, "reset_count", resets);
	differs = add_route_counts(r, "routes", t->totals.routes);

	if (t->effects.count > 0)
		qsort(t->effects.items, t->effects.count,
		    sizeof(*t->effects.items), compare_effects);
	record_list(r, "neighbors");
	VEC_FOREACH(e, &t->effects) {
		record_object(r, NULL);
		view_identity(r, &e->address, e->interface, e->descr);
		differs |= add_route_counts(r, "accepted", e->accepted);
		differs |= add_route_counts(r, "sent", e->sent);
		record_close(r);
	}
	record_close(r);
	record_bool(r, "harmless", resets == 0 && !differs);
}

#define NEIGHBOR "{remote_addr}[ ({description})]"
#define ROUTE_COUNT(of, how, label)                                 \
	"[{" of "." how "=0}|\n  " label " {" of "." how ":7} " how \
	", such as {" of "." how "_examples,}]"
#define ROUTE_COUNTS(of, label)          \
	ROUTE_COUNT(of, "gained", label) \
	ROUTE_COUNT(of, "lost", label) ROUTE_COUNT(of, "changed", label)

static const struct line lines[] = {
	{ .text = "A reload would reset [{reset_count=0}no session|"
		  "{reset_count=1}1 session|{reset_count} sessions]"
		  "[{routes.gained=0}{routes.lost=0}{routes.changed=0}"
		  " and change no route|. Routes: {routes.gained} gained, "
		  "{routes.lost} lost, {routes.changed} changed]." },
	{ .text = "{harmless=false}" },
	{ "Reset " NEIGHBOR ": {reason}", "resets" },
	{ "Neighbor " NEIGHBOR ROUTE_COUNTS("accepted", "accepted")
		ROUTE_COUNTS("sent", "sent    "),
	    "neighbors" },
	{ 0 },
};

static void
run(const struct view_ctx *ctx)
{
	struct dryrun_report t = { 0 };
	struct imsg msg;

	while (daemon_conn_next(ctx->conn, &msg))
		if (!gather(&t, &msg))
			daemon_conn_bad_reply(ctx->conn);
	if (!ctx->conn->result->failed) {
		report(&t, ctx->last);
		ctx->writer->report = lines;
	}
	VEC_FREE(&t.resets);
	VEC_FREE(&t.effects);
}

const struct view view_dry_run = { .run = run };
