/* Shows a neighbor's messages and changes of state to all who want them. */
#pragma once

#include "bgpd/session/observe/monitor.h"
#include "bgpd/session/observe/mrt_log.h"

static inline bool
tap_is_on(const struct neighbor *n)
{
	return monitor_wants(n) || mrt_log_wants(n);
}

/* Whole messages, as they came from the kernel or were taken by it. */
static inline void
tap_messages(const struct conn *c, enum direction direction,
    struct span messages)
{
	struct neighbor *n = c->owner;

	if (monitor_wants(n))
		monitor_messages(n, c, direction, messages);
	if (mrt_log_wants(n))
		mrt_log_messages(n, c, direction, messages);
}

static inline void
tap_state(struct neighbor *n, enum state before, enum state after)
{
	monitor_state(n, before, after);
	mrt_log_state(n, before, after);
}
