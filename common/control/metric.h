/*
 * One sample of a metric, as the body of CTL_METRIC and in Prometheus's text
 * format. The daemon's HTTP server and `bgpctl show metrics` share this code,
 * so that both print the same text.
 */
#pragma once

#include "common/buf.h"

#define METRIC_LABELS_MAX 6

struct metric_label {
	const char *name;
	struct span value; /* any bytes */
};

/* A sample only points to its strings, and does not own them. */
struct metric_sample {
	const char *metric, *type, *help;
	const char *suffix; /* a histogram's "_bucket", "_sum" or "_count" */
	bool first;	    /* this is the metric's first sample */
	bool millionths;    /* `value` counts millionths */
	uint64_t value;
	size_t label_count;
	struct metric_label labels[METRIC_LABELS_MAX];
};

/* Appends the sample as the body of a CTL_METRIC. */
void metric_put(struct buf *, const struct metric_sample *);

/*
 * Reads the body of a CTL_METRIC, into which the sample's strings then point.
 * Returns false if the body is malformed.
 */
bool metric_get(struct cursor *, struct metric_sample *);

/*
 * Appends the sample's line of text. A metric's first sample also gets the HELP
 * and TYPE lines.
 */
void metric_format(struct buf *, const struct metric_sample *);

struct metric_number {
	char s[24];
};

/*
 * Returns a value as text, such as "12" or "0.00032". Unless the caller stores
 * the structure, the text lasts to the end of the caller's expression.
 */
struct metric_number metric_number(uint64_t value, bool millionths);
