/* What the session engine tells bgpctl of an RPKI cache. */
#pragma once

#include "common/control/control.h"
#include "common/wire/rtr.h"

enum cache_state {
	CACHE_CLOSED,
	CACHE_CONNECTING,
	CACHE_ASKING, /* a query is out */
	CACHE_RECEIVING,
	CACHE_APPLYING, /* the RDE has yet to say whether the data was sound */
	CACHE_IDLE,
	CACHE_STATES
};

struct cache_counts {
	uint32_t ipv4, ipv6; /* validated ROA payloads */
	uint32_t providers;  /* of all ASPAs together */
};

#define CACHE_NEVER UINT32_MAX

struct ctl_cache {
	struct addr remote, local;
	uint32_t port;
	uint32_t state;
	uint32_t version, min_version;
	uint32_t session, serial;
	struct rtr_intervals intervals;
	uint32_t age; /* of its data in seconds, or CACHE_NEVER */
	struct cache_counts counts;
	uint16_t is_stale;   /* it has no data, or has missed a refresh */
	uint16_t is_awaited; /* by a deferral */
	char descr[NAME_SIZE];
	char last_error[256]; /* it may quote the cache */
};

const char *cache_state_name(enum cache_state);
