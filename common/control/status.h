/* What the session engine tells bgpctl of the daemon as a whole. */
#pragma once

#include "common/control/neighbor.h"
#include "common/control/rtr.h"

#define AWAITED_NAMES_MAX 8

enum reload_result { RELOAD_NONE, RELOAD_DONE, RELOAD_FAILED, RELOAD_RESULTS };

/* The parent's part. Times are in clock_ms(), which all processes share. */
struct parent_status {
	uint64_t started_at;
	uint64_t reloaded_at; /* when the last reload ended; 0 for never */
	uint64_t rollback_at; /* unless it is confirmed; 0 if none is pending */
	uint64_t reloads, reload_failures, rollbacks;
	uint64_t rde_crashes, session_crashes;
	uint64_t fib_pending, fib_refused;	      /* routes, now */
	uint64_t fib_refusals, fib_foreign_deletions; /* since the start */
	uint32_t fib_decoupled; /* tables that the file would have coupled */
	uint16_t reload_result; /* enum reload_result */
	uint16_t is_reloading;
	char reload_error[256]; /* the first error of a reload that failed */
};

enum deferral_cause {
	DEFERRAL_NONE,
	DEFERRAL_RESTART,  /* a graceful restart */
	DEFERRAL_RECOVERY, /* a crash of the RDE alone */
	DEFERRAL_CAUSES
};

/* A neighbor whose routes, or a cache whose data, we are waiting for. */
struct ctl_awaited {
	struct prefix address;
	uint8_t is_cache;
	uint8_t is_connected;
	char interface[INTERFACE_SIZE], descr[NAME_SIZE];
};

/* While it lasts, neither the kernel nor a neighbor is told of any change. */
struct ctl_deferral {
	uint32_t cause;				     /* enum deferral_cause */
	uint32_t seconds_left;			     /* until we stop waiting */
	uint32_t neighbors, caches;		     /* how many are awaited */
	struct ctl_awaited first[AWAITED_NAMES_MAX]; /* of both together */
};

/* A CTL_STATUS. A CTL_RTR for each RPKI cache follows it. */
struct ctl_status {
	uint64_t now; /* in clock_ms() */
	struct parent_status parent;
	struct ctl_deferral deferral;
	uint32_t neighbors, established; /* templates are not counted */
	char version[32];
};

/* Whole seconds until a time in clock_ms(), rounded up; 0 if it has passed. */
static inline uint32_t
seconds_until(uint64_t then, uint64_t now)
{
	return howmany(MAX(then, now) - now, 1000);
}
