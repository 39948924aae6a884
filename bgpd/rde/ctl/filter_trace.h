/*
 * This module traces one run of a filter for `bgpctl explain`. It sends bgpctl
 * each rule that matches, with its file and line and the attributes that it
 * changed, and it remembers which rule allowed or denied the route.
 */
#pragma once

#include "bgpd/rde/policy/filter.h"

/* This is the number of rows of traced_fields[] in filter_trace.c. */
#define FILTER_TRACE_FIELDS 11

struct filter_trace {
	/*
	 * The caller puts the address of this member in the run's filter_ctx.
	 * It must come first, because the callbacks cast it to the trace.
	 */
	struct filter_observer observer;

	struct channel *channel;
	const struct config *config;

	/*
	 * Gives, for each rule of the filter program, the index of the
	 * configuration's rule that it was compiled from.
	 */
	struct rule_list rules;

	/*
	 * Holds the text of each attribute that an action can change, as the
	 * last matching rule left it.
	 */
	struct buf before[FILTER_TRACE_FIELDS];

	/* This is the last `allow` or `deny` rule that matched, or NULL. */
	const struct rule *deciding_rule;
};

/*
 * Initializes the trace, and returns the unoptimized program that the caller
 * must run. Each rule that matches is sent to the channel as a CTL_RULE. If the
 * channel is NULL, the trace only finds `deciding_rule`.
 */
const struct filter_program *filter_trace_begin(struct filter_trace *,
    const struct policy_target *, struct channel *);

/* Appends "denied by FILE:LINE" or "no rule allows it", for a denied route. */
void filter_trace_denial(const struct filter_trace *, struct buf *);

/* Frees what the trace holds. It may also be called on a zeroed trace. */
void filter_trace_end(struct filter_trace *);
