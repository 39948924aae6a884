/* What the session engine tells bgpctl. */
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

/* "OpenSent", "HoldTimer". */
const char *state_name(enum state);
const char *timer_name(enum timer);

#define NEVER UINT32_MAX /* in place of a number of seconds */

#define REASON_SIZE	   256
#define STATE_CHANGES_MAX  12
#define OTHER_FAMILIES_MAX 32

struct state_change {
	int64_t unix_us;
	uint8_t before, after; /* enum state */
	char reason[150];
};

/* The latest, oldest first. */
struct state_changes {
	uint64_t count;
	struct state_change items[STATE_CHANGES_MAX];
};

/* What an OPEN has that we do not. */
struct unsupported_capabilities {
	uint8_t codes[32]; /* a bit for each */
	uint32_t family_count;
	struct {
		uint16_t afi, safi;
	} families[OTHER_FAMILIES_MAX];
};

/* What one side said in its OPEN. */
struct ctl_capabilities {
	uint32_t families;			  /* FAMILY_BIT()s */
	uint32_t ipv6_nexthops;			  /* likewise */
	uint32_t add_path_receive, add_path_send; /* likewise */
	struct restart_capability restart;

	/*
	 * Each capability that is present has the bit of its IANA code set, so
	 * this structure stays the same when a capability is added.
	 */
	uint8_t codes[32];
	uint8_t role;	      /* enum role */
	uint8_t version_len;  /* 0 if it gave none */
	uint8_t version[256]; /* UTF-8, but otherwise anything at all */
};

struct ctl_neighbor {
	struct route_stats routes;
	struct diagnostic_counts diagnostics;
	struct state_changes changes;
	uint32_t established, dropped; /* sessions */
	uint64_t messages_in[BGP_TYPE_END], messages_out[BGP_TYPE_END];

	struct prefix address; /* a host, or a template's prefix */
	uint8_t is_template, is_cloned, is_passive, is_down, is_ebgp;
	uint8_t state;
	uint8_t ttl_security, has_md5, is_reflector_client;
	uint8_t role, graceful_shutdown, sends_capabilities;
	char ipsec[16];			/* as "esp ike"; empty without */
	char interface[INTERFACE_SIZE]; /* of a link-local neighbor */
	char descr[NAME_SIZE], group[NAME_SIZE];
	uint32_t remote_as, local_as, multihop;
	uint32_t max_prefix, max_prefix_restart; /* the second in minutes */
	uint32_t max_prefix_out, max_prefix_out_restart;
	uint32_t advertisement_interval, origination_interval;

	uint32_t bgpid;
	struct addr local_addr;
	uint16_t local_port, remote_port;
	uint32_t holdtime, keepalive;
	uint32_t config_holdtime, min_holdtime;
	struct ctl_capabilities local, remote, negotiated;
	struct unsupported_capabilities unsupported; /* the rest of `remote` */
	uint32_t has_remote; /* they have ever sent an OPEN */
	uint32_t queued;     /* messages waiting to be written */

	/* Seconds ago, or NEVER. */
	uint32_t last_updown, last_read, last_write, last_error_age;
	uint32_t timer_due[TIMER_COUNT]; /* in seconds, or NEVER */
	uint32_t restart_due; /* likewise: when its stale routes go */
	uint32_t timer_interval[TIMER_COUNT];

	/* Why the last session or attempt ended, in plain words. */
	char last_error[REASON_SIZE];
	char last_drop[REASON_SIZE]; /* the same, of sessions alone */
	uint32_t shutdown_is_last_error;
	char waiting_for[64]; /* empty if it is established */
	char hint[128];	      /* what may be behind a silence */
	char last_error_sent[128], last_error_received[128]; /* NOTIFICATIONs */

	/* RFC 9003: why we keep it down, and why they last shut it down. */
	char down_reason[SHUTDOWN_TEXT_MAX + 1];
	uint32_t shutdown_len;
	uint8_t shutdown_text[SHUTDOWN_TEXT_MAX + 1];
};
