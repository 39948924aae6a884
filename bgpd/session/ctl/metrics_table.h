/* Every metric that there is, and how its samples are read. */
#pragma once

#include "common/control/metric.h"
#include "common/control/status.h"
#include "bgpd/session/bgp/neighbor.h"

/* Where samples go, and what they are read from. */
struct sampler {
	void (*take)(void *arg, const struct metric_sample *);
	void *arg;
	uint64_t began_us;
	struct ctl_status status;
	const struct msg_stats *rde_stats; /* NULL if the RDE was too slow */

	/* Private */
	const struct metric *metric;
	const struct neighbor *neighbor;
	const struct ctl_rtr *cache;
	struct metric_sample sample;
};

struct metric {
	const char *name, *type, *help;
	enum { OF_DAEMON, OF_CACHE, OF_NEIGHBOR } subject;
	void (*read)(struct sampler *);
	size_t which; /* for `read`; most often an offset */
};

extern const struct metric metrics_table[]; /* ends with a zeroed row */

/* Gives a metric's samples; for OF_NEIGHBOR, those of one neighbor. */
void metrics_table_read(struct sampler *, const struct metric *,
    const struct neighbor *);
