/*
 * `show diagnostic`. It lists each neighbor's counts and hops, and then
 * concludes which hop is the slowest and whose messages arrive corrupted.
 *
 * A layout can repeat lines for only one level of lists. So in text output each
 * hop is a record of its own, with its histogram drawn, after its neighbor's
 * record.
 */
#include "common/control/diagnostic.h"
#include "common/text.h"
#include "bgpctl/view/view.h"

#define DRAWN_ROWS 12
#define BAR_WIDTH  40

struct delay_report {
	const struct view_ctx *ctx;

	/* The output is text, so histograms are drawn as bars. */
	bool drawn;

	/* The delay at each hop, for the neighbor that is being shown. */
	VEC(struct hop) hops;
	VEC(struct ctl_delays) corrupted;
	struct hop slowest;
	struct ctl_delays slowest_via;

	/*
	 * How many neighbors have sent diagnostic attributes, and how many have
	 * not.
	 */
	uint64_t senders, silent;
};

static const struct line lines[] = {
	{ .text = "Neighbor {remote_addr}[ ({description})]: {received} "
		  "received, {checksum_errors} with a wrong checksum, "
		  "{discarded} discarded" },
	{ .text = "  Only {hops_max} hops are kept: {samples_not_kept} "
		  "samples of others were not." },
	{ .text = "  AS {from.as} ({from.bgp_id}) -> AS {to.as} "
		  "({to.bgp_id})" },
	{ .text = "    [{samples=1}1 sample|{samples} samples]{from?}[: p50"
		  " {p50}, p90 {p90}, p99 {p99}, max {max}]" },
	{ .text = "    {behind} more came before they were sent, by up to "
		  "{behind_max}: the clock of {to.bgp_id} is behind that of"
		  " {from.bgp_id}" },
	{ "    <= {up_to:8} {count:9} {bar}", "histogram" },
	{ 0 },
};

static const struct line conclusion_lines[] = {
	{ .text = "{senders=0}No diagnostic attribute has been received." },
	{ .text = "[{silent=1}1 other neighbor has|{silent} other neighbors"
		  " have] sent none.{silent?}" },
	{ .text = "{slowest_hop?}" },
	{ .text = "The slowest hop is from AS {slowest_hop.from.as} "
		  "({slowest_hop.from.bgp_id}) to AS {slowest_hop.to.as} "
		  "({slowest_hop.to.bgp_id}): p50 {slowest_hop.p50}, as "
		  "heard from {slowest_hop.remote_addr}." },
	{ .text = "{slowest_hop?}A hop that ends at another router includes "
		  "the time that the route spent in it." },
	{ "Messages from {remote_addr}[ ({description})] are "
	  "corrupted on the way here: {checksum_errors} of "
	  "{received} failed the checksum.",
	    "checksum_failures" },
	{ 0 },
};

static const struct collection neighbors = { "neighbors", FIELD_LIST,
	{ .lines = { lines } } };

/*
 * Adds a duration twice: as text with at most three digits under `key`, and in
 * microseconds under `us_key`.
 */
static void
add_duration(struct record *r, const char *key, const char *us_key, uint64_t us)
{
	static const struct {
		double us;
		const char *name;
	} units[] = { { 1, "us" }, { 1e3, "ms" }, { 1e6, "s" }, { 60e6, "min" },
		{ 3600e6, "h" }, { 86400e6, "d" }, { 31557600e6, "y" } };
	size_t i = 0;

	while (i + 1 < nitems(units) && (double)us >= 0.9995 * units[i + 1].us)
		i++;
	buf_printf(record_text(r, key), "%.3g %s", (double)us / units[i].us,
	    units[i].name);
	record_number(r, us_key, (int64_t)us);
}

#define ADD_DURATION(r, key, us) add_duration(r, key, key "_us", us)

static void
add_figures(struct record *r, const struct delays *d)
{
	record_number(r, "samples", (int64_t)d->count);
	if (d->count > 0) {
		ADD_DURATION(r, "p50", delays_percentile(d, 50));
		ADD_DURATION(r, "p90", delays_percentile(d, 90));
		ADD_DURATION(r, "p99", delays_percentile(d, 99));
		ADD_DURATION(r, "max", d->max_us);
	}
	record_number(r, "behind", (int64_t)d->behind);
	if (d->behind > 0)
		ADD_DURATION(r, "behind_max", d->behind_max_us);
}

static uint64_t
count_between(const struct delays *d, size_t first, size_t end)
{
	uint64_t count = 0;

	for (size_t i = first; i < MIN(end, DELAY_BUCKETS); i++)
		count += d->buckets[i];
	return count;
}

static void
add_bar(struct record *r, uint64_t count, uint64_t tallest)
{
	size_t len = count > 0 ?
	    1 + (size_t)((double)count / (double)tallest * (BAR_WIDTH - 1)) :
	    0;

	memset(buf_extend(record_text(r, "bar"), len), '#', len);
}

/*
 * Adds the list `histogram`. If it is `drawn` as text, empty buckets are kept,
 * and buckets are joined to give at most DRAWN_ROWS rows.
 */
static void
add_histogram(struct record *r, const struct delays *d, bool drawn)
{
	size_t first = 0, end = DELAY_BUCKETS, step;
	uint64_t tallest = 0;

	while (first < end && d->buckets[first] == 0)
		first++;
	while (end > first && d->buckets[end - 1] == 0)
		end--;
	step = drawn ? howmany(end - first, DRAWN_ROWS) : 1;
	for (size_t i = first; i < end; i += step)
		tallest = MAX(tallest, count_between(d, i, i + step));

	record_list(r, "histogram");
	for (size_t i = first; i < end; i += step) {
		uint64_t count = count_between(d, i, i + step);

		if (count == 0 && !drawn)
			continue;
		record_object(r, NULL);
		ADD_DURATION(r, "up_to",
		    MIN(delay_bound_us(i + step - 1), d->max_us));
		record_number(r, "count", (int64_t)count);
		if (drawn)
			add_bar(r, count, tallest);
		record_close(r);
	}
	record_close(r);
}

static void
add_end(struct record *r, const char *key, struct hop_end end)
{
	record_object(r, key);
	record_number(r, "as", end.as);
	record_string(r, "bgp_id", BGPID_TEXT(end.bgpid));
	record_close(r);
}

static void
add_hop(struct record *r, const struct hop *hop)
{
	add_end(r, "from", hop->from);
	add_end(r, "to", hop->to);
	add_figures(r, &hop->delays);
}

static void
add_counts(struct record *r, const struct ctl_delays *n)
{
	view_identity(r, &n->address, n->interface, n->descr);
	record_number(r, "received", (int64_t)n->counts.received);
	record_number(r, "checksum_errors", (int64_t)n->counts.checksum_errors);
	record_number(r, "discarded", (int64_t)n->counts.discarded);
	if (n->unkept > 0) {
		record_number(r, "hops_max", HOPS_MAX);
		record_number(r, "samples_not_kept", (int64_t)n->unkept);
	}
}

static void
emit(const struct view_ctx *ctx, struct record *r)
{
	record_close(r);
	view_write_record(ctx, &neighbors);
}

static void
draw_neighbor(const struct delay_report *s, const struct ctl_delays *n)
{
	struct record *r = &s->ctx->state->record;

	record_begin(r, NULL);
	add_counts(r, n);
	emit(s->ctx, r);
	VEC_FOREACH(hop, &s->hops) {
		record_begin(r, NULL);
		add_hop(r, hop);
		add_histogram(r, &hop->delays, true);
		emit(s->ctx, r);
	}
}

static void
describe_neighbor(const struct delay_report *s, const struct ctl_delays *n)
{
	struct record *r = &s->ctx->state->record;

	record_begin(r, NULL);
	add_counts(r, n);
	record_object(r, "delay");
	add_figures(r, &n->delays);
	record_close(r);
	record_list(r, "hops");
	VEC_FOREACH(hop, &s->hops) {
		record_object(r, NULL);
		add_hop(r, hop);
		add_histogram(r, &hop->delays, false);
		record_close(r);
	}
	record_close(r);
	emit(s->ctx, r);
}

/*
 * Returns whether `a` is slower than `b`. The medians are compared first,
 * because a few routes that were sent again do not move a median.
 */
static bool
is_slower(const struct delays *a, const struct delays *b)
{
	if (a->count == 0 || b->count == 0)
		return a->count > 0;
	if (delays_percentile(a, 50) != delays_percentile(b, 50))
		return delays_percentile(a, 50) > delays_percentile(b, 50);
	return a->sum_us / a->count > b->sum_us / b->count;
}

static bool
read_neighbor(struct delay_report *s, struct imsg *msg, struct ctl_delays *n)
{
	struct hop hop;

	if (msg->type != CTL_DELAYS || !get_bytes(&msg->body, n, sizeof(*n)) ||
	    !prefix_valid(&n->address) || !TEXT_TERMINATED(n->interface) ||
	    !TEXT_TERMINATED(n->descr))
		return false;
	s->hops.count = 0;
	while (msg->body.left > 0 && get_bytes(&msg->body, &hop, sizeof(hop)))
		VEC_PUSH(&s->hops, hop);
	return cursor_done(&msg->body);
}

static void
take_neighbor(struct delay_report *s, const struct ctl_delays *n)
{
	bool sends = n->counts.received + n->counts.discarded > 0;

	s->senders += sends;
	s->silent += !sends;
	if (n->counts.checksum_errors > 0)
		VEC_PUSH(&s->corrupted, *n);
	VEC_FOREACH(hop, &s->hops) {
		if (is_slower(&hop->delays, &s->slowest.delays)) {
			s->slowest = *hop;
			s->slowest_via = *n;
		}
	}
	if (!s->drawn)
		describe_neighbor(s, n);
	else if (sends)
		draw_neighbor(s, n);
}

static void
conclude(const struct delay_report *s, struct record *r)
{
	const struct ctl_delays *via = &s->slowest_via;

	record_number(r, "senders", (int64_t)s->senders);
	if (s->senders > 0 && s->silent > 0)
		record_number(r, "silent", (int64_t)s->silent);
	if (s->slowest.delays.count > 0) {
		record_object(r, "slowest_hop");
		view_identity(r, &via->address, via->interface, via->descr);
		add_hop(r, &s->slowest);
		record_close(r);
	}
	record_list(r, "checksum_failures");
	VEC_FOREACH(n, &s->corrupted) {
		record_object(r, NULL);
		add_counts(r, n);
		record_close(r);
	}
	record_close(r);
}

static void
run(const struct view_ctx *ctx)
{
	struct delay_report s = { ctx,
		.drawn = ctx->writer->format == &writer_text };
	struct ctl_delays n;
	struct imsg msg;

	while (daemon_conn_next(ctx->conn, &msg)) {
		if (read_neighbor(&s, &msg, &n))
			take_neighbor(&s, &n);
		else
			daemon_conn_bad_reply(ctx->conn);
	}
	if (view_open_collection(ctx, &neighbors)) {
		conclude(&s, ctx->last);
		ctx->writer->report = conclusion_lines;
	}
	VEC_FREE(&s.hops);
	VEC_FREE(&s.corrupted);
}

const struct view view_diagnostic = { .run = run };
