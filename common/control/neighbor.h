/*
 * These are the structures in which the session engine describes a neighbor to
 * bgpctl.
 */
#pragma once

#include "common/control/diagnostic.h"
#include "common/control/rib.h"
#include "common/wire/open.h"

enum state {
	STATE_IDLE,
	STATE_CONNECT,
	STATE_ACTIVE,
	STATE_OPENSENT,
	STATE_OPENCONFIRM,
	STATE_ESTABLISHED,
	STATE_COUNT
};

enum timer {
	TIMER_IDLE_HOLD,
	TIMER_CONNECT_RETRY,
	TIMER_DELAY_OPEN,
	TIMER_HOLD,
	TIMER_KEEPALIVE,
	TIMER_SEND_HOLD,
	TIMER_COUNT
};

/* Returns the RFC 4271 name of a state, such as "OpenSent". */
const char *state_name(enum state);

/* Returns the name of a timer, such as "HoldTimer". */
const char *timer_name(enum timer);

/*
 * NEVER stands in place of a number of seconds for an event that has not
 * happened, or is not due.
 */
#define NEVER UINT32_MAX

#define REASON_SIZE	   256
#define STATE_CHANGES_MAX  12
#define OTHER_FAMILIES_MAX 32

struct state_change {
	int64_t unix_us;
	uint8_t before, after; /* each is an enum state */
	char reason[150];
};

/* These are a neighbor's latest state changes, oldest first. */
struct state_changes {
	uint64_t count;
	struct state_change items[STATE_CHANGES_MAX];
};

/* These are the capabilities and families in an OPEN that we do not support. */
struct unsupported_capabilities {
	uint8_t codes[32]; /* a bit for each capability code */
	uint32_t family_count;
	struct {
		uint16_t afi, safi;
	} families[OTHER_FAMILIES_MAX];
};

/*
 * These are the capabilities of one OPEN, or those that were negotiated. Each
 * set of families is in FAMILY_BIT()s.
 */
struct ctl_capabilities {
	uint32_t families;
	uint32_t ipv6_nexthops;
	uint32_t add_path_receive, add_path_send;
	struct restart_capability restart;

	/*
	 * Each capability that is present has the bit of its IANA code set, so
	 * this structure stays the same when a capability is added.
	 */
	uint8_t codes[32];

	uint8_t role; /* an enum role */

	/* The octets in `version`, or 0 if no software version was sent. */
	uint8_t version_len;

	/* The software version is UTF-8, but may have control characters. */
	uint8_t version[256];
};

/* This is the body of CTL_NEIGHBOR. Times are in seconds unless noted. */
struct ctl_neighbor {
	struct route_stats routes;
	struct diagnostic_counts diagnostics;
	struct state_changes changes;
	uint32_t established, dropped; /* counts of sessions */
	uint64_t messages_in[BGP_TYPE_END], messages_out[BGP_TYPE_END];

	struct prefix address; /* a host, or a template's prefix */
	uint8_t is_template, is_cloned, is_passive, is_down, is_ebgp;
	uint8_t state;
	uint8_t ttl_security, has_md5, is_reflector_client;
	uint8_t role, graceful_shutdown, sends_capabilities;
	char ipsec[16]; /* such as "esp ike"; empty without IPsec */
	char interface[INTERFACE_SIZE]; /* only for a link-local neighbor */
	char descr[NAME_SIZE], group[NAME_SIZE];
	uint32_t remote_as, local_as, multihop;

	/* `max_prefix_restart` is in minutes. */
	uint32_t max_prefix, max_prefix_restart;

	/* `max_prefix_out_restart` is in minutes. */
	uint32_t max_prefix_out, max_prefix_out_restart;

	uint32_t advertisement_interval, origination_interval;

	uint32_t bgpid;
	struct addr local_addr;
	uint16_t local_port, remote_port;
	uint32_t holdtime, keepalive;
	uint32_t config_holdtime, min_holdtime;
	struct ctl_capabilities local, remote, negotiated;

	/*
	 * The capabilities and families in the neighbor's last OPEN that we do
	 * not support. `remote` has the others.
	 */
	struct unsupported_capabilities unsupported;

	uint32_t has_remote; /* true if the neighbor has ever sent an OPEN */
	uint32_t queued;     /* messages waiting to be written */

	/* Each of these events was this many seconds ago, or NEVER. */
	uint32_t last_updown, last_read, last_write, last_error_age;

	/* Each timer expires in this many seconds, or NEVER. */
	uint32_t timer_due[TIMER_COUNT];

	/*
	 * During the neighbor's graceful restart, the seconds until we remove
	 * its stale routes; otherwise NEVER.
	 */
	uint32_t restart_due;

	uint32_t timer_interval[TIMER_COUNT];

	/* This says in plain words why the last session or attempt ended. */
	char last_error[REASON_SIZE];

	/* This says why the last established session ended. */
	char last_drop[REASON_SIZE];

	/*
	 * True if the neighbor's `shutdown_text` came in the NOTIFICATION that
	 * `last_error` describes.
	 */
	uint32_t shutdown_is_last_error;

	/*
	 * What the session needs in order to come up, such as "their OPEN". It
	 * is empty if the session is established.
	 */
	char waiting_for[64];

	/* This suggests why the neighbor does not answer, or is empty. */
	char hint[128];

	/* These name the last NOTIFICATION in each direction. */
	char last_error_sent[128], last_error_received[128];

	/*
	 * This is our shutdown message (RFC 9003), while we keep the neighbor
	 * down.
	 */
	char down_reason[SHUTDOWN_TEXT_MAX + 1];

	/*
	 * `shutdown_text` is the neighbor's last shutdown message, of this
	 * length and without a terminator.
	 */
	uint32_t shutdown_len;

	uint8_t shutdown_text[SHUTDOWN_TEXT_MAX + 1];
};
