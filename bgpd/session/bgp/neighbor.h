/*
 * A neighbor at run time. neighbor.c carries out what its state machine
 * decides; receive.c turns what happens on its connections into events.
 */
#pragma once

#include <sys/tree.h>

#include "common/log.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/session/bgp/capability.h"
#include "bgpd/session/rde/rde_link.h"

/* The OPENs on one connection. */
struct handshake {
	struct open ours, theirs;
	struct negotiated_caps negotiated;
};

/* What is remembered for bgpctl. Times are clock_ms(), or 0 for never. */
struct history {
	uint64_t messages_in[BGP_TYPE_END], messages_out[BGP_TYPE_END];
	uint64_t updown_at, read_at, write_at, error_at;
	uint64_t unanswered_since;     /* the first of the unanswered dials */
	uint32_t established, dropped; /* sessions */
	struct handshake handshake;    /* the last that was completed */
	struct open last_open; /* their last OPEN, even if we refused it */
	struct unsupported_capabilities unsupported; /* in that */
	struct state_changes changes;
	char error[REASON_SIZE], drop[REASON_SIZE];
	bool has_last_open;
	bool shutdown_is_error; /* their words go with `error` */

	/* It outlasts attempts without one, but not a session without one. */
	uint8_t version_len;
	uint8_t version[UINT8_MAX];

	struct notification_name sent, received;
	uint8_t shutdown_len;
	uint8_t shutdown_text[SHUTDOWN_TEXT_MAX];
};

/* For a neighbor that is restarting; otherwise zero. */
struct gr_helper {
	uint32_t retained_id; /* the id of the session that has its routes */
	uint64_t until;	      /* in clock_ms() */
	struct event *timer;
};

struct neighbor {
	struct neighbor_key key; /* a clone's has its own address */
	RB_ENTRY(neighbor) by_key;
	bool cloned;
	uint32_t
	    ifindex; /* of a link-local neighbor's link; 0 while it has none */
	struct neighbor_conf conf;
	struct open local_open;

	bool down; /* by the file or by bgpctl, whichever spoke last */
	char down_reason[SHUTDOWN_TEXT_MAX + 1];
	bool awaited;		 /* a deferral waits for its routes */
	struct peer_state saved; /* as the parent was last told */
	bool fall_back;		 /* they do not understand capabilities */
	bool unreachable;	 /* the last dial failed for want of a route */

	struct fsm fsm;
	struct event *timer;
	uint64_t timer_due;
	struct conn *conns[CONN_DIRS];
	struct handshake handshakes[CONN_DIRS];
	struct rde_session session;
	struct msg_session about; /* as the RDE was last told */
	struct gr_helper gr_helper;

	struct log_limit log_limit;
	struct history history;
	struct diag_stats *diag_stats; /* inspect.c's, once they send any */
	struct malformed_update *malformed; /* likewise, offence.c's */
};

extern const struct conn_ops receive_conn_ops;
extern const struct rde_link_ops receive_rde_link_ops;

/* It is Idle and has no settings; it is freed only when it is Idle again. */
struct neighbor *neighbor_new(const struct neighbor_key *);
void neighbor_free(struct neighbor *);

/* Each runs the state machine, and does what it decides. */
void neighbor_step(struct neighbor *, struct fsm_event);
void neighbor_event(struct neighbor *, enum fsm_event_type);
void neighbor_accept(struct neighbor *, int fd); /* they dialed us */

/* Addresses can come late, or change: they are our routes' next hops. */
void neighbor_review_addresses(struct neighbor *);

/* The RDE says that all its routes are in. */
void neighbor_on_table_complete(struct rde_session *);

/* Asks for their routes again. Returns why it cannot be done, or NULL. */
const char *neighbor_refresh(struct neighbor *);

bool neighbor_is_template(const struct neighbor *);
bool neighbor_is_connected(const struct neighbor *);

static inline enum conn_dir
neighbor_conn_dir(const struct neighbor *n, const struct conn *c)
{
	return c == n->conns[CONN_IN] ? CONN_IN : CONN_OUT;
}

/* That of the connection which is furthest on. */
static inline const struct handshake *
neighbor_handshake(const struct neighbor *n)
{
	return &n->handshakes[fsm_leading_dir(&n->fsm)];
}

/* A clone that has never sent an OPEN that we accepted: it may be anybody. */
bool neighbor_is_pending_clone(const struct neighbor *);

/* The first is rationed, for what anybody with its address can cause. */
void neighbor_warn(struct neighbor *, const char *, ...) PRINTF_LIKE(2, 3);
void neighbor_log(const struct neighbor *, int priority, const char *, ...)
    PRINTF_LIKE(3, 4);
void neighbor_note_error(struct neighbor *, const char *text);

/* "192.0.2.1 (upstream)", good to the end of the caller's expression. */
struct neighbor_label {
	char s[sizeof(struct addr_text) + INTERFACE_SIZE + NAME_SIZE + 4];
};

struct neighbor_label neighbor_label(const struct neighbor *);
