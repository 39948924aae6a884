/* What the session engine tells bgpctl of an RPKI cache. */
#pragma once

#include "common/control/control.h"
#include "common/wire/rtr.h"

enum rtr_state {
	RTR_STATE_CLOSED,
	RTR_STATE_CONNECTING,
	RTR_STATE_QUERY_SENT, /* a query is out */
	RTR_STATE_RECEIVING,
	RTR_STATE_APPLYING, /* the RDE has yet to say whether the data was sound
			     */
	RTR_STATE_IDLE,
	RTR_STATES
};

struct rtr_counts {
	uint32_t ipv4, ipv6; /* validated ROA payloads */
	uint32_t providers;  /* of all ASPAs together */
};

#define RTR_AGE_NEVER UINT32_MAX

struct ctl_rtr {
	struct addr remote, local;
	uint32_t port;
	uint32_t state;
	uint32_t version, min_version;
	uint32_t session, serial;
	struct rtr_intervals intervals;
	uint32_t age; /* of its data in seconds, or RTR_AGE_NEVER */
	struct rtr_counts counts;
	uint16_t is_stale;   /* it has no data, or has missed a refresh */
	uint16_t is_awaited; /* by a deferral */
	char descr[NAME_SIZE];
	char last_error[256]; /* it may quote the cache */
};

const char *rtr_state_name(enum rtr_state);
