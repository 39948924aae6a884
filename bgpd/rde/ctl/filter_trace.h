/* Tells bgpctl of each rule that matches in a run, and of what it changed. */
#pragma once

#include "bgpd/rde/policy/filter.h"

#define FILTER_TRACE_FIELDS 11

struct filter_trace {
	struct observer observer; /* for the run's subject */
	struct channel *channel;
	const struct config *config;
	struct rule_list rules; /* one for each clause of the program */
	struct buf before[FILTER_TRACE_FIELDS];
	const struct rule
	    *deciding_rule; /* the last allow or deny that matched */
};

/* Returns the program to run. With no channel, it only finds `decisive`. */
const struct program *filter_trace_begin(struct filter_trace *,
    const struct policy_target *, struct channel *);

/* Appends "denied by FILE:LINE", or that no rule allows it. */
void filter_trace_denial(const struct filter_trace *, struct buf *);
void filter_trace_end(struct filter_trace *);
