/* One reading of all metrics, for `bgpctl show metrics` or for the exporter. */
#pragma once

#include "common/control/metric.h"
#include "bgpd/client.h"

struct scrape;

struct scrape_ops {
	/* metrics_continue() may be called from now on. */
	void (*ready)(void *arg);

	void (*take)(void *arg, const struct metric_sample *);
	bool (*should_yield)(void *arg);
};

struct scrape *metrics_begin(const struct scrape_ops *, void *arg);

/* Gives a slice of the samples, and says whether any are left. */
bool metrics_continue(struct scrape *);

/* Frees the scrape, finished or not. */
void metrics_end(void *scrape);

void metrics_show(struct client *, const struct ctl_request *);
