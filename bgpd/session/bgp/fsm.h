/*
 * This is a neighbor's finite state machine (RFC 4271 section 8). It does no
 * I/O: an event and the time go in, and a list of actions comes out, which
 * neighbor.c performs. Timers are deadlines in the state, so restarting one
 * costs only a store.
 */
#pragma once

#include "common/control/neighbor.h"
#include "common/wire/notification.h"

/*
 * A connection is outgoing or incoming. Until a collision is resolved, a
 * neighbor may have one of each.
 */
enum conn_dir { CONN_OUT, CONN_IN, CONN_DIRS };

/*
 * A phase is the state of one connection. Phases are compared by value, so they
 * must stay in the order in which a connection goes through them.
 */
enum phase {
	PHASE_NONE,
	PHASE_CONNECTING,

	/* TCP is established, and the DelayOpenTimer runs. */
	PHASE_DELAY_OPEN,

	PHASE_OPENSENT,
	PHASE_OPENCONFIRM,
	PHASE_ESTABLISHED
};

/*
 * The events before FSM_CONNECTED concern the neighbor. The others concern the
 * connection that the event's `dir` names, which must exist.
 */
enum fsm_event_type {
	/*
	 * Leave Idle, unless FSM_HOLD_IDLE or FSM_SHED holds the neighbor
	 * there. In Active, connect now.
	 */
	FSM_START,

	/* Forget past failures, and undo FSM_HOLD_IDLE or FSM_SHED. */
	FSM_CLEAR_IDLE,

	/* Send the event's `notification`, and stay Idle until FSM_START. */
	FSM_STOP,

	/* Send the notification, and connect again at once. */
	FSM_RESET,

	/*
	 * Send the notification, and stay Idle for `seconds`, or until
	 * FSM_CLEAR_IDLE if that is 0. A neighbor over its max-prefix gets
	 * this.
	 */
	FSM_HOLD_IDLE,

	/*
	 * The neighbor's routes have used up the memory. Send the event's
	 * `notification`, and stay Idle for a time that doubles with each
	 * FSM_SHED.
	 */
	FSM_SHED,

	/* The neighbor has connected to us. */
	FSM_INCOMING,

	/* The time of fsm_deadline() may have passed. */
	FSM_TICK,

	/* Our connect has succeeded. */
	FSM_CONNECTED,

	/* Our connect has failed, or the connection has ended. */
	FSM_LOST,

	/*
	 * An acceptable OPEN has come. `seconds` is the negotiated hold time.
	 */
	FSM_OPEN,

	/*
	 * A message has come that is neither a NOTIFICATION nor the OPEN that
	 * we are waiting for. The event's `message` is its type.
	 */
	FSM_MESSAGE,

	/* The neighbor has sent the event's `notification`. */
	FSM_NOTIFIED,

	/* The neighbor's input is in error, so we send the notification. */
	FSM_ERROR,

	/* The kernel has taken some of our output. */
	FSM_WROTE,

	/*
	 * We stop reading for reasons of our own, so the HoldTimer stops too.
	 */
	FSM_PAUSE,

	/* We resume reading after FSM_PAUSE, and the HoldTimer restarts. */
	FSM_RESUME,

	FSM_EVENT_COUNT
};

struct fsm_event {
	enum fsm_event_type type;
	enum conn_dir dir;
	struct notification notification;
	enum message_type message;
	uint32_t seconds;

	/* For FSM_OPEN, this connection would survive a collision. */
	enum conn_dir preferred;

	/*
	 * For FSM_NOTIFIED, the notification came inside a Hard Reset (RFC
	 * 8538).
	 */
	bool is_hard_reset;
};

enum fsm_action_type {
	DO_CONNECT,

	/* Accept the connection that FSM_INCOMING reported, as CONN_IN. */
	DO_ACCEPT,

	/*
	 * Close the connection that FSM_INCOMING reported, after sending the
	 * action's `notification` if its code is not 0.
	 */
	DO_REFUSE,

	DO_SEND_OPEN,
	DO_SEND_KEEPALIVE,
	DO_SESSION_UP,
	DO_SESSION_DOWN,

	/*
	 * Close the connection, after sending the notification if that has a
	 * code.
	 */
	DO_CLOSE
};

struct fsm_action {
	enum fsm_action_type type;
	enum conn_dir dir;
	struct notification notification;
};

struct fsm_actions {
	size_t count;
	struct fsm_action items[6];
};

/* The settings may change between events. Their times are in seconds. */
struct fsm_settings {
	uint32_t connect_retry, idle_hold, delay_open;
	bool passive;
};

struct fsm_connection {
	enum phase phase;
	uint32_t holdtime; /* as negotiated, in seconds */
	bool paused;

	/*
	 * Each timer from TIMER_DELAY_OPEN on has its deadline here, or 0 if it
	 * is stopped.
	 */
	uint64_t due[TIMER_COUNT];
};

/*
 * A zeroed machine is Idle, and waits for FSM_START. Its deadlines are in
 * milliseconds, on the clock that fsm_step() is given.
 */
struct fsm {
	struct fsm_settings settings;
	uint32_t seed; /* for the timers' jitter */

	bool started;	/* true from FSM_START to FSM_STOP */
	bool listening; /* true in every state but Idle */
	bool held_idle; /* true after FSM_HOLD_IDLE or FSM_SHED */
	struct fsm_connection conns[CONN_DIRS];
	uint64_t idle_hold_due, connect_retry_due, established_at;

	/*
	 * `failures` counts errors since the last stable session, and `flaps`
	 * counts those of them that ended an established session.
	 */
	uint32_t failures, flaps;

	/*
	 * This counts FSM_SHED events since the last FSM_CLEAR_IDLE, or since a
	 * session that lasted a day.
	 */
	uint32_t sheds;

	/*
	 * This many more connect retries wait only QUICK_RETRY seconds at most,
	 * in place of `connect_retry`.
	 */
	uint32_t quick_retries;
};

/*
 * Handles one event at `now`, in milliseconds. Returns the actions that the
 * caller must perform, in order.
 */
struct fsm_actions fsm_step(struct fsm *, const struct fsm_event *,
    uint64_t now);

/* Returns when FSM_TICK is next needed, or 0 for never. */
uint64_t fsm_deadline(const struct fsm *);

enum state fsm_state(const struct fsm *);

/*
 * Returns the direction of the connection that is nearer to Established, or
 * CONN_OUT in a tie. Its state and timers count as the neighbor's.
 */
enum conn_dir fsm_leading_dir(const struct fsm *);

/* Returns a timer's deadline in milliseconds, or 0 if the timer is stopped. */
uint64_t fsm_timer_due(const struct fsm *, enum timer);

/* Returns a timer's length in seconds, before jitter. */
uint32_t fsm_timer_interval(const struct fsm *, enum timer);

/* Returns true if the connection is waiting for the neighbor's OPEN. */
bool fsm_awaits_open(const struct fsm *, enum conn_dir);
