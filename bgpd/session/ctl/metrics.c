/*
 * A scrape first waits a little for the RDE's census, and goes on without it if
 * need be: the figures are wanted most when something is stuck. Then it walks
 * the neighbors once for each metric, as the text format demands.
 */
#include "common/clock.h"
#include "common/loop.h"
#include "bgpd/session/ctl/metrics_table.h"
#include "bgpd/session/ctl/ctl_status.h"
#include "bgpd/session/ctl/metrics.h"
#include "bgpd/session/bgp/neighbor_table.h"

#define STATS_WAIT_MS 1000

/* It holds a key, not a neighbor, which might be gone by the next slice. */
struct scrape {
	const struct scrape_ops *ops;
	struct sampler sampler;
	const struct metric *metric;
	struct neighbor_key next;
	struct msg_stats census;

	struct event *patience; /* while it waits */
	LIST_ENTRY(scrape) link;
};

static LIST_HEAD(, scrape) waiting;

static void
stop_waiting(struct scrape *s)
{
	if (s->patience == NULL)
		return;
	LIST_REMOVE(s, link);
	event_free(s->patience);
	s->patience = NULL;
}

static void
on_census(const struct msg_stats *census)
{
	struct scrape *s;

	while ((s = LIST_FIRST(&waiting)) != NULL) {
		s->census = *census;
		s->sampler.census = &s->census;
		stop_waiting(s);
		s->ops->ready(s->sampler.arg);
	}
}

static void
on_census_late(int fd UNUSED, short what UNUSED, void *arg)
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
	daemon_status_get(&s->sampler.status);
	s->metric = catalog;
	s->patience = loop_event(-1, 0, on_census_late, s);
	loop_after(s->patience, STATS_WAIT_MS);
	LIST_INSERT_HEAD(&waiting, s, link);
	relay_census(on_census);
	return s;
}

/* False if it had to yield. */
static bool
read_neighbors(struct scrape *s)
{
	for (struct neighbor *n = roster_from(&s->next); n != NULL;
	     n = roster_next(n)) {
		if (s->ops->should_yield(s->sampler.arg)) {
			s->next = n->key;
			return false;
		}
		catalog_read(&s->sampler, s->metric, n);
	}
	memset(&s->next, 0, sizeof(s->next));
	return true;
}

bool
metrics_continue(struct scrape *s)
{
	for (; s->metric->name != NULL; s->metric++) {
		if (s->metric->subject != OF_NEIGHBOR)
			catalog_read(&s->sampler, s->metric, NULL);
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

/* A bgpctl and its scrape. */
struct showing {
	struct client *client;
	struct scrape *scrape;
};

static bool
show_more(struct client *client UNUSED, void *state)
{
	return metrics_continue(((struct showing *)state)->scrape);
}

static void
show_release(void *state)
{
	metrics_end(((struct showing *)state)->scrape);
	free(state);
}

static void
show_ready(void *state)
{
	static const struct client_job job = { show_more,
		.release = show_release };

	client_start(((struct showing *)state)->client, &job, state);
}

static void
show_sample(void *state, const struct metric_sample *sample)
{
	struct channel *to = client_channel(((struct showing *)state)->client);

	metric_put(channel_begin(to, CTL_METRIC, 0), sample);
	channel_end(to);
}

static bool
show_should_yield(void *state)
{
	return client_should_yield(((struct showing *)state)->client);
}

void
metrics_show(struct client *client, const struct ctl_request *request UNUSED)
{
	static const struct scrape_ops ops = { show_ready, show_sample,
		show_should_yield };
	static const struct client_job wait = { .release = show_release };
	struct showing *showing = xcalloc(1, sizeof(*showing));

	showing->client = client;
	showing->scrape = metrics_begin(&ops, showing);
	client_start(client, &wait, showing);
}
