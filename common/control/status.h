/*
 * The answer to `show status`, which describes the daemon as a whole. The
 * session engine answers, with the figures that the parent last sent it in
 * MSG_STATUS.
 */
#pragma once

#include "common/control/neighbor.h"
#include "common/control/rtr.h"

#define AWAITED_NAMES_MAX 8

enum reload_result { RELOAD_NONE, RELOAD_DONE, RELOAD_FAILED, RELOAD_RESULTS };

NO_PADDING_BEGIN
/*
 * The parent's part of the status. Times are in clock_ms(), which all processes
 * share.
 */
struct parent_status {
	uint64_t started_at;
	uint64_t reloaded_at; /* when the last reload ended; 0 for never */

	/*
	 * When an unconfirmed reload will be rolled back; 0 if none is pending.
	 */
	uint64_t rollback_at;

	uint64_t reloads, reload_failures, rollbacks;
	uint64_t rde_crashes, session_crashes;

	/*
	 * How many routes now wait to be installed, and are now refused by the
	 * kernel.
	 */
	uint64_t fib_pending, fib_refused;

	/*
	 * How often since the start the kernel has refused a route, and another
	 * program has deleted one of ours.
	 */
	uint64_t fib_refusals, fib_foreign_deletions;

	/*
	 * How many kernel tables are decoupled, so that bgpd installs no routes
	 * in them, although the configuration has them coupled.
	 */
	uint32_t fib_decoupled;

	uint16_t reload_result; /* enum reload_result */
	uint16_t is_reloading;
	char reload_error[256]; /* the first error of a reload that failed */
};
NO_PADDING_END

/* Why route selection is deferred (RFC 4724 section 4.1). */
enum deferral_cause {
	DEFERRAL_NONE,
	DEFERRAL_RESTART,  /* a graceful restart */
	DEFERRAL_RECOVERY, /* the RDE crashed and was started again */
	DEFERRAL_CAUSES
};

/* A neighbor or an RPKI cache that selection deferral is waiting for. */
struct ctl_awaited {
	struct prefix address;
	uint8_t is_cache;
	uint8_t is_connected;
	char interface[INTERFACE_SIZE], descr[NAME_SIZE];
};

/*
 * The state of selection deferral. While it lasts, no change is installed in
 * the kernel or sent to a neighbor.
 */
struct ctl_deferral {
	uint32_t cause;		    /* enum deferral_cause */
	uint32_t seconds_left;	    /* until we stop waiting */
	uint32_t neighbors, caches; /* how many are awaited */

	/* The first few of the awaited neighbors and RPKI caches. */
	struct ctl_awaited first[AWAITED_NAMES_MAX];
};

/*
 * The body of CTL_STATUS. A CTL_RTR for each RPKI cache follows that message.
 */
struct ctl_status {
	uint64_t now; /* in clock_ms() */
	struct parent_status parent;
	struct ctl_deferral deferral;
	uint32_t neighbors, established; /* templates are not counted */
	char version[32];
};

/*
 * Returns the seconds from `now` to `then`, rounded up, or 0 if `then` has
 * passed. Both times are in clock_ms().
 */
static inline uint32_t
seconds_until(uint64_t then, uint64_t now)
{
	return howmany(MAX(then, now) - now, 1000);
}
