/* The answer to `show rtr`: the state of the RTR session with an RPKI cache. */
#pragma once

#include "common/control/control.h"
#include "common/wire/rtr.h"

enum rtr_state {
	RTR_STATE_CLOSED,
	RTR_STATE_CONNECTING,
	RTR_STATE_QUERY_SENT,
	RTR_STATE_RECEIVING,

	/*
	 * End of Data has come, and the RDE has yet to accept or refuse the
	 * data.
	 */
	RTR_STATE_APPLYING,

	/* The session is established, and no query is outstanding. */
	RTR_STATE_IDLE,

	RTR_STATES
};

/* How many records the RDE holds from one RPKI cache. */
struct rtr_counts {
	uint32_t ipv4, ipv6; /* validated ROA payloads */
	uint32_t providers;  /* provider AS numbers, over all ASPAs */
};

#define RTR_AGE_NEVER UINT32_MAX

/* The body of CTL_RTR: one RPKI cache. */
struct ctl_rtr {
	struct addr remote, local;
	uint32_t port;
	uint32_t state; /* enum rtr_state */
	uint32_t version, min_version;
	uint32_t session, serial;
	struct rtr_intervals intervals;

	/* Seconds since the cache last confirmed its data, or RTR_AGE_NEVER. */
	uint32_t age;

	struct rtr_counts counts;

	/* We have no data from the cache, or it has missed a refresh. */
	uint16_t is_stale;

	/* Selection deferral is waiting for this cache. */
	uint16_t is_awaited;

	char descr[NAME_SIZE];

	/* The text may quote the cache, and so is untrusted. */
	char last_error[256];
};

/* Returns the name that bgpctl shows for a state, which must be in range. */
const char *rtr_state_name(enum rtr_state);
