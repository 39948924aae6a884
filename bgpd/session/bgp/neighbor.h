/*
 * A neighbor is a configured BGP speaker as the session engine runs it. (The
 * RDE's record of a session is called a peer.) neighbor.c performs what the
 * state machine in fsm.c decides, and receive.c turns what happens on the
 * connections into events for that machine.
 */
#pragma once

#include <sys/tree.h>

#include "common/log.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/session/bgp/capability.h"
#include "bgpd/session/io/interface_watch.h"
#include "bgpd/session/rde/rde_link.h"

/* A handshake is the two OPENs on one connection, and what they agree on. */
struct handshake {
	struct open ours, theirs;
	struct negotiated_caps negotiated;
};

/*
 * The history is what bgpctl shows of a neighbor's past. It outlasts the
 * sessions. Its times are in clock_ms(), or 0 for never.
 */
struct history {
	uint64_t messages_in[BGP_TYPE_END], messages_out[BGP_TYPE_END];
	uint64_t updown_at, read_at, write_at, error_at;

	/* Our connects have gone unanswered since this time. */
	uint64_t unanswered_since;

	uint32_t established, dropped; /* counts of sessions */

	/* This is from the last connection on which we accepted an OPEN. */
	struct handshake handshake;

	/* This is the neighbor's last OPEN, even if we refused it. */
	struct open last_open;

	/* `last_open` had these capabilities too, which we do not support. */
	struct unsupported_capabilities unsupported;

	struct state_changes changes;

	/*
	 * `error` says why the last session or attempt failed, and `drop` says
	 * why the last established session ended.
	 */
	char error[REASON_SIZE], drop[REASON_SIZE];

	bool has_last_open;

	/* `shutdown_text` came with the NOTIFICATION that `error` describes. */
	bool shutdown_is_error;

	/*
	 * The neighbor's software version is kept through failed attempts whose
	 * OPEN has none, and is cleared when a session comes up without one.
	 */
	uint8_t version_len;

	uint8_t version[UINT8_MAX];

	struct notification_name sent, received; /* the last NOTIFICATIONs */

	/*
	 * This is the length of the last shutdown message received (RFC 9003).
	 */
	uint8_t shutdown_len;

	uint8_t shutdown_text[SHUTDOWN_TEXT_MAX];
};

/*
 * This is the GR helper's state while the neighbor restarts. At other times it
 * is zeroed.
 */
struct gr_helper {
	/* The RDE retains the stale routes under this session id. */
	uint32_t retained_id;

	/* The stale routes are removed at this time, in clock_ms(). */
	uint64_t until;

	struct event *timer;
};

struct neighbor {
	/*
	 * A clone's key has its own address, and `conf.key` has the template's.
	 */
	struct neighbor_key key;

	RB_ENTRY(neighbor) by_key;
	bool cloned; /* it was made from a template */

	/*
	 * This is a link-local neighbor's interface, or 0 while there is none.
	 */
	uint32_t ifindex;

	/* This says which changes of interfaces call for admin_review(). */
	struct watcher watcher;

	struct neighbor_conf conf;

	/* Each new connection starts from this OPEN, which `conf` calls for. */
	struct open local_open;

	/*
	 * The neighbor is administratively down, by the configuration or by
	 * bgpctl, whichever changed last.
	 */
	bool down;

	char down_reason[SHUTDOWN_TEXT_MAX + 1];

	/* The selection deferral waits for this neighbor's routes. */
	bool awaited;

	struct saved_neighbor saved; /* as last sent to the parent */

	/* The neighbor has refused capabilities, so our next OPEN has none. */
	bool fall_back;

	/* The last connect failed for want of a route or a local address. */
	bool unreachable;

	struct fsm fsm;
	struct event *timer;
	uint64_t timer_due; /* when `timer` fires; 0 if it is not set */
	struct conn *conns[CONN_DIRS];
	struct handshake handshakes[CONN_DIRS];
	struct rde_session session;
	struct msg_session about; /* as last sent to the RDE */
	struct gr_helper gr_helper;

	struct log_limit log_limit;
	struct history history;

	/*
	 * observe/diag_rx.c owns this, which is NULL until the neighbor sends a
	 * diagnostic attribute.
	 */
	struct diag_stats *diag_stats;

	/*
	 * observe/malformed.c owns this, which is NULL until the neighbor sends
	 * a malformed UPDATE.
	 */
	struct malformed_update *malformed;
};

/* receive.c handles the events of a neighbor's connections through these. */
extern const struct conn_ops receive_conn_ops;

/* receive.c handles the RDE's messages through these. */
extern const struct rde_link_ops receive_rde_link_ops;

/* Allocates a neighbor that is Idle and has no settings. */
struct neighbor *neighbor_new(const struct neighbor_key *);

/* Frees a neighbor, which must be Idle. */
void neighbor_free(struct neighbor *);

/* Gives the state machine an event, and performs the resulting actions. */
void neighbor_step(struct neighbor *, struct fsm_event);

/* Calls neighbor_step() with an event that has nothing but its type. */
void neighbor_event(struct neighbor *, enum fsm_event_type);

/* Takes over a connection from the neighbor, and accepts or refuses it. */
void neighbor_accept(struct neighbor *, int fd);

/*
 * Tells the RDE if our addresses on an established session's interface have
 * changed. They are the next hops of our routes, and may appear late.
 */
void neighbor_review_addresses(struct neighbor *);

/*
 * Ends the selection deferral's wait for a neighbor, when the RDE reports that
 * it has all the neighbor's routes.
 */
void neighbor_on_table_complete(struct rde_session *);

/*
 * Sends a ROUTE-REFRESH for each negotiated family. Returns NULL, or a static
 * text that says why it cannot.
 */
const char *neighbor_refresh(struct neighbor *);

/*
 * Notes whether the last connect failed for want of a route or a local address.
 * If so, a change to any interface leads to another attempt.
 */
void neighbor_set_unreachable(struct neighbor *, bool);

bool neighbor_is_template(const struct neighbor *);

/* Returns true if the neighbor has a TCP connection, in whatever BGP state. */
bool neighbor_is_connected(const struct neighbor *);

/* Returns which of the neighbor's two connections this one is. */
static inline enum conn_dir
neighbor_conn_dir(const struct neighbor *n, const struct conn *c)
{
	return c == n->conns[CONN_IN] ? CONN_IN : CONN_OUT;
}

/* Returns the handshake of the connection that is nearer to Established. */
static inline const struct handshake *
neighbor_handshake(const struct neighbor *n)
{
	return &n->handshakes[fsm_leading_dir(&n->fsm)];
}

/*
 * Returns true for a clone that has never sent an acceptable OPEN. Anybody
 * within the template's prefix can cause such a clone.
 */
bool neighbor_is_pending_clone(const struct neighbor *);

/*
 * Logs a warning about the neighbor, with a rate limit. It is for events that
 * anybody with the neighbor's address can cause.
 */
void neighbor_warn(struct neighbor *, const char *, ...) PRINTF_LIKE(2, 3);

/* Logs a line about the neighbor, without a rate limit. */
void neighbor_log(const struct neighbor *, int priority, const char *, ...)
    PRINTF_LIKE(3, 4);

/* Copies the text as the neighbor's last error, for `show neighbor`. */
void neighbor_note_error(struct neighbor *, const char *text);

/* A label names a neighbor in the log, as in "192.0.2.1 (upstream)". */
struct neighbor_label {
	char s[sizeof(struct addr_text) + INTERFACE_SIZE + NAME_SIZE + 4];
};

/*
 * Returns the label by value, so its text lasts to the end of the caller's
 * expression.
 */
struct neighbor_label neighbor_label(const struct neighbor *);
