/*
 * Every Prometheus metric is a row in a table, with a function that reads its
 * samples. The tables are in metrics_daemon.c, metrics_rtr.c,
 * metrics_neighbor.c and metrics_rde.c. This module lists those tables, and has
 * the functions with which a row emits its samples.
 */
#pragma once

#include "common/control/metric.h"
#include "common/control/status.h"
#include "bgpd/session/bgp/neighbor.h"

/*
 * A sampler is the argument of each metric's `read` function. It holds the data
 * to read from, and the callback that takes the samples.
 */
struct sampler {
	void (*take)(void *arg, const struct metric_sample *);
	void *arg;
	uint64_t began_us; /* the scrape began at this clock_us() */
	struct ctl_status status;

	/* The RDE's statistics are NULL if the RDE did not answer in time. */
	const struct msg_stats *rde_stats;

	/*
	 * metrics_table_read() sets the remaining fields before it calls the
	 * metric's `read`.
	 */
	const struct metric *metric;
	const struct neighbor *neighbor;
	const struct ctl_rtr *cache;
	struct metric_sample sample;
};

struct metric {
	const char *name, *type, *help;

	/* `read` is called once, or once for each RPKI cache or neighbor. */
	enum { OF_DAEMON, OF_CACHE, OF_NEIGHBOR } subject;
	void (*read)(struct sampler *);
	size_t offset; /* metrics_field() reads at this offset */
};

/* Each table ends with a zeroed row. */
extern const struct metric metrics_daemon[], metrics_rtr[], metrics_neighbor[],
    metrics_rde[];

/* This list has the tables in the order of output, and ends with NULL. */
extern const struct metric *const metrics_tables[];

/*
 * Emits the samples of one metric. For an OF_NEIGHBOR metric it emits only
 * those of the given neighbor; for any other the neighbor is NULL.
 */
void metrics_table_read(struct sampler *, const struct metric *,
    const struct neighbor *);

/* Adds a label to the sample, unless the label's value is empty. */
void metrics_add_label(struct metric_sample *, const char *name,
    struct span value);

/* Emits one sample of the current metric. */
void metrics_emit(struct sampler *, uint64_t value);

/* Emits one sample with a further label, which only this sample has. */
void metrics_emit_labeled(struct sampler *, const char *name, const char *text,
    uint64_t value);

/* Emits one sample, whose value is in microseconds and is shown in seconds. */
void metrics_emit_microseconds(struct sampler *, uint64_t value);

/*
 * Returns a pointer to the uint64_t in `structure` at the `offset` of the
 * metric that is being read.
 */
const uint64_t *metrics_field(const struct sampler *, const void *structure);
