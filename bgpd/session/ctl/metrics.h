/*
 * A scrape is one reading of all metrics, for `bgpctl show metrics` or for the
 * HTTP server. It runs in slices, so that it never holds up a session.
 */
#pragma once

#include "common/control/metric.h"
#include "bgpd/client.h"

struct scrape;

struct scrape_ops {
	/*
	 * This is called once, when the RDE's statistics have come or the wait
	 * for them has timed out. metrics_continue() may be called from then
	 * on.
	 */
	void (*ready)(void *arg);

	/* This receives each sample, which is valid only during the call. */
	void (*take)(void *arg, const struct metric_sample *);

	/* This returns true to end the current slice. */
	bool (*should_yield)(void *arg);
};

/* Starts a scrape, which the caller frees with metrics_end(). */
struct scrape *metrics_begin(const struct scrape_ops *, void *arg);

/* Emits a slice of the samples. Returns true if any are left. */
bool metrics_continue(struct scrape *);

/* Frees a scrape, finished or not. The scrape may be NULL. */
void metrics_end(void *scrape);

/* Answers `bgpctl show metrics`. */
void metrics_show(struct client *, const struct ctl_request *);
