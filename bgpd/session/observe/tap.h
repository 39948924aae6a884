/* Shows a neighbor's messages and changes of state to all who want them. */
#pragma once

#include "bgpd/session/observe/mrt_log.h"
#include "bgpd/session/observe/monitor.h"

static inline bool
tap_is_on(const struct neighbor *n)
{
	return watch_wants(n) || journal_wants(n);
}

/* Whole messages, as they came from the kernel or were taken by it. */
static inline void
tap_messages(const struct conn *c, enum direction direction,
    struct span messages)
{
	struct neighbor *n = c->owner;

	if (watch_wants(n))
		watch_messages(n, c, direction, messages);
	if (journal_wants(n))
		journal_messages(n, c, direction, messages);
}

static inline void
tap_state(struct neighbor *n, enum state before, enum state after)
{
	watch_state(n, before, after);
	journal_state(n, before, after);
}
