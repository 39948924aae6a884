/*
 * A scrape first waits a little for the RDE's statistics, and goes on without
 * them if need be, since metrics are wanted most when something is stuck. Then
 * it walks the neighbors once for each metric, because the Prometheus text
 * format keeps the samples of a metric together.
 */
#include "common/clock.h"
#include "common/loop.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/ctl/ctl_status.h"
#include "bgpd/session/ctl/metrics.h"
#include "bgpd/session/ctl/metrics_table.h"

#define STATS_WAIT_MS 1000

/*
 * A scrape holds the key of the next neighbor and no pointer, since that
 * neighbor may be gone when the scrape resumes.
 */
struct scrape {
	const struct scrape_ops *ops;
	struct sampler sampler;
	const struct metric *const *table; /* points into metrics_tables */
	const struct metric *metric;
	struct neighbor_key next;
	struct msg_stats rde_stats;

	/* This timer exists only while the scrape waits for the RDE. */
	struct event *stats_timeout;

	LIST_ENTRY(scrape) link;
};

static LIST_HEAD(, scrape) waiting;

static void
stop_waiting(struct scrape *s)
{
	if (s->stats_timeout == NULL)
		return;
	LIST_REMOVE(s, link);
	event_free(s->stats_timeout);
	s->stats_timeout = NULL;
}

static void
on_stats(const struct msg_stats *rde_stats)
{
	struct scrape *s;

	while ((s = LIST_FIRST(&waiting)) != NULL) {
		s->rde_stats = *rde_stats;
		s->sampler.rde_stats = &s->rde_stats;
		stop_waiting(s);
		s->ops->ready(s->sampler.arg);
	}
}

static void
on_stats_timeout(int fd UNUSED, short what UNUSED, void *arg)
{
	struct scrape *s = arg;

	stop_waiting(s);
	s->ops->ready(s->sampler.arg);
}

struct scrape *
metrics_begin(const struct scrape_ops *ops, void *arg)
{
	struct scrape *s = xcalloc(1, sizeof(*s));

	s->ops = ops;
	s->sampler = (struct sampler){ ops->take, arg, .began_us = clock_us() };
	ctl_status_get(&s->sampler.status);
	s->table = metrics_tables;
	s->metric = *s->table;
	s->stats_timeout = loop_event(-1, 0, on_stats_timeout, s);
	loop_after(s->stats_timeout, STATS_WAIT_MS);
	LIST_INSERT_HEAD(&waiting, s, link);
	rde_link_request_stats(on_stats);
	return s;
}

/*
 * Emits the samples of `s->metric` for each neighbor from `s->next` on. Returns
 * false if `should_yield` stopped it before the last neighbor.
 */
static bool
read_neighbors(struct scrape *s)
{
	for (struct neighbor *n = neighbor_table_from(&s->next); n != NULL;
	     n = neighbor_table_next(n)) {
		if (s->ops->should_yield(s->sampler.arg)) {
			s->next = n->key;
			return false;
		}
		metrics_table_read(&s->sampler, s->metric, n);
	}
	memset(&s->next, 0, sizeof(s->next));
	return true;
}

/*
 * Steps to the next metric, going on to the next of `metrics_tables` where one
 * ends. After the last metric of all, `metric` is NULL.
 */
static void
next_metric(struct scrape *s)
{
	if ((++s->metric)->name == NULL)
		s->metric = *++s->table;
}

bool
metrics_continue(struct scrape *s)
{
	for (; s->metric != NULL; next_metric(s)) {
		if (s->metric->subject != OF_NEIGHBOR)
			metrics_table_read(&s->sampler, s->metric, NULL);
		else if (!read_neighbors(s))
			return true;
	}
	return false;
}

void
metrics_end(void *scrape)
{
	if (scrape != NULL)
		stop_waiting(scrape);
	free(scrape);
}

/* This is the state of one `bgpctl show metrics`. */
struct show_state {
	struct client *client;
	struct scrape *scrape;
};

static bool
show_more(struct client *client UNUSED, void *state)
{
	return metrics_continue(((struct show_state *)state)->scrape);
}

static void
show_release(void *state)
{
	metrics_end(((struct show_state *)state)->scrape);
	free(state);
}

static void
show_ready(void *state)
{
	static const struct client_job job = { show_more,
		.release = show_release };

	client_start(((struct show_state *)state)->client, &job, state);
}

static void
show_sample(void *state, const struct metric_sample *sample)
{
	struct channel *to =
	    client_channel(((struct show_state *)state)->client);

	metric_put(channel_begin(to, CTL_METRIC, 0), sample);
	channel_end(to);
}

static bool
show_should_yield(void *state)
{
	return client_should_yield(((struct show_state *)state)->client);
}

void
metrics_show(struct client *client, const struct ctl_request *request UNUSED)
{
	static const struct scrape_ops ops = { show_ready, show_sample,
		show_should_yield };
	static const struct client_job wait = { .release = show_release };
	struct show_state *show = xcalloc(1, sizeof(*show));

	show->client = client;
	show->scrape = metrics_begin(&ops, show);
	client_start(client, &wait, show);
}
