/* One sample of a metric: as CTL_METRIC, and in Prometheus's text format. */
#pragma once

#include "common/buf.h"

#define METRIC_LABELS_MAX 6

struct metric_label {
	const char *name;
	struct span value; /* any bytes */
};

/* It owns none of its text. */
struct metric_sample {
	const char *metric, *type, *help;
	const char *suffix; /* a histogram's "_bucket", "_sum" or "_count" */
	bool first;	    /* of its metric */
	bool millionths;    /* the unit of the value */
	uint64_t value;
	size_t label_count;
	struct metric_label labels[METRIC_LABELS_MAX];
};

void metric_put(struct buf *, const struct metric_sample *);
bool metric_get(struct cursor *, struct metric_sample *);

/* Appends its line, after the metric's HELP and TYPE if it is the first. */
void metric_format(struct buf *, const struct metric_sample *);

/* "12" or "0.00032", good to the end of the caller's expression. */
struct metric_number {
	char s[24];
};

struct metric_number metric_number(uint64_t value, bool millionths);
