/* What the session engine tells bgpctl. */
#pragma once

#include "common/control/rib.h"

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

/* What one side said in its OPEN. */
struct ctl_capabilities {
	uint32_t families; /* FAMILY_BIT()s */
	uint8_t as4, refresh, extended_message;
	uint8_t version_len;  /* 0 if it gave none */
	uint8_t version[256]; /* UTF-8, but otherwise anything at all */
};

struct ctl_neighbor {
	struct route_stats routes;
	uint64_t messages_in[BGP_TYPE_END], messages_out[BGP_TYPE_END];

	struct prefix address; /* a host, or a template's prefix */
	uint8_t is_template, is_cloned, is_passive, is_down, is_ebgp;
	uint8_t state;
	char interface[INTERFACE_SIZE]; /* of a link-local neighbor */
	char descr[NAME_SIZE], group[NAME_SIZE];
	uint32_t remote_as, local_as, multihop;
	uint32_t max_prefix, max_prefix_restart; /* the second in minutes */
	uint32_t max_prefix_out, max_prefix_out_restart;

	uint32_t bgpid;
	struct addr local_addr;
	uint16_t local_port, remote_port;
	uint32_t holdtime, keepalive;
	struct ctl_capabilities local, remote, negotiated;
	uint32_t queued; /* messages waiting to be written */

	/* Seconds ago, or NEVER. */
	uint32_t last_updown, last_read, last_write, last_error_age;
	uint32_t timer_due[TIMER_COUNT]; /* in seconds, or NEVER */
	uint32_t timer_interval[TIMER_COUNT];

	/* Why the last session or attempt ended, in plain words. */
	char last_error[256];
	char last_error_sent[128], last_error_received[128]; /* NOTIFICATIONs */

	/* RFC 9003: why we keep it down, and why they last shut it down. */
	char down_reason[SHUTDOWN_TEXT_MAX + 1];
	uint32_t shutdown_len;
	uint8_t shutdown_text[SHUTDOWN_TEXT_MAX + 1];
};
