/*
 * The answers to `monitor` and `show malformed`. The session engine sends BGP
 * messages as they were on the wire, and bgpctl decodes them, which keeps that
 * work out of the daemon.
 */
#pragma once

#include "common/control/control.h"
#include "common/wire/describe.h"

enum event_kind {
	/*
	 * Monitoring has begun. Every later event is either reported or counted
	 * in an EVENT_MISSED.
	 */
	EVENT_START,

	/* Whole BGP messages that the neighbor sent follow the structure. */
	EVENT_RECEIVED,

	/* Whole BGP messages that we sent follow the structure. */
	EVENT_SENT,

	/*
	 * The session changed state. The reason's text follows the structure.
	 */
	EVENT_STATE,

	/* Events were dropped because bgpctl read too slowly. */
	EVENT_MISSED,

	EVENT_KINDS
};

/* The body of CTL_EVENT begins with this structure. */
struct ctl_event {
	int64_t unix_us;

	/*
	 * In EVENT_MISSED, how many messages and changes of state were dropped.
	 */
	uint64_t missed;

	uint8_t kind; /* enum event_kind */

	struct prefix address;
	char interface[INTERFACE_SIZE], descr[NAME_SIZE];
	uint8_t before, after; /* enum state */

	/*
	 * These fields and `add_path` are copied from the session's struct
	 * decode_opts, so that bgpctl decodes UPDATEs as the daemon does.
	 */
	uint8_t as4, ebgp, strict, diagnostic_code;
	uint32_t add_path;
};

/*
 * The body of CTL_MALFORMED. The neighbor's last malformed UPDATE follows, with
 * its header.
 */
struct ctl_malformed {
	struct ctl_event event;

	/*
	 * How many malformed UPDATEs the neighbor has sent, over all its
	 * sessions.
	 */
	uint64_t count;
};

/* Returns the options with which to decode the BGP messages of an event. */
struct describe_context event_context(const struct ctl_event *);
