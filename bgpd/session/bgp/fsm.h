/*
 * A neighbor's finite state machine (RFC 4271 section 8). It is pure: an event
 * and the time go in, and a list of actions comes out. Timers are deadlines
 * in the state, so restarting one costs a store.
 */
#pragma once

#include "common/control/neighbor.h"
#include "common/wire/notification.h"

/* Until a collision is resolved, a neighbor may have one of each. */
enum conn_dir { CONN_OUT, CONN_IN, CONN_DIRS };

enum phase {
	PHASE_NONE,
	PHASE_CONNECTING,
	PHASE_DELAY_OPEN, /* connected, and DelayOpen runs */
	PHASE_OPENSENT,
	PHASE_OPENCONFIRM,
	PHASE_ESTABLISHED
};

enum fsm_event_type {
	/* About the neighbor */
	FSM_START,	/* leave Idle, unless barred; in Active, dial now */
	FSM_CLEAR_IDLE, /* forget past failures, and lift a bar */
	FSM_STOP,  /* send the notification, and stay Idle until FSM_START */
	FSM_RESET, /* send it, and start again at once */
	FSM_HOLD_IDLE, /* send it, and stay Idle for `seconds`; 0 is for good */
	FSM_SHED, /* like FSM_HOLD_IDLE, for twice as long as the last time */
	FSM_INCOMING, /* they dialed us */
	FSM_TICK,     /* fsm_deadline() may have passed */

	/* About the connection on one side */
	FSM_CONNECTED, /* our dial succeeded */
	FSM_LOST,      /* it failed, or the connection ended */
	FSM_OPEN,     /* an acceptable one; `seconds` is the hold time agreed */
	FSM_MESSAGE,  /* any other `message` but a NOTIFICATION */
	FSM_NOTIFIED, /* they sent the notification */
	FSM_ERROR,    /* what they sent calls for the notification */
	FSM_WROTE,    /* the kernel took some of our bytes */
	FSM_PAUSE,    /* we stop reading, for reasons of our own */
	FSM_RESUME,
	FSM_EVENT_COUNT
};

struct fsm_event {
	enum fsm_event_type type;
	enum conn_dir dir;
	struct notification notification;
	enum message_type message;
	uint32_t seconds;
	enum conn_dir preferred; /* FSM_OPEN: which would survive a collision */
	bool is_hard_reset; /* FSM_NOTIFIED: it came inside one (RFC 8538) */
};

enum fsm_action_type {
	DO_CONNECT,
	DO_ACCEPT, /* the connection of FSM_INCOMING becomes CONN_IN */
	DO_REFUSE, /* or is closed, after the notification if it has a code */
	DO_SEND_OPEN,
	DO_SEND_KEEPALIVE,
	DO_SESSION_UP,
	DO_SESSION_DOWN,
	DO_CLOSE /* after the notification, if it has a code */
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

/* In seconds. They may change between events. */
struct fsm_settings {
	uint32_t connect_retry, idle_hold, delay_open;
	bool passive;
};

struct fsm_connection {
	enum phase phase;
	uint32_t holdtime;
	bool paused;
	uint64_t due[TIMER_COUNT]; /* from TIMER_DELAY_OPEN on; 0 if stopped */
};

/* A zeroed one is Idle, and waits for FSM_START. Times are milliseconds. */
struct fsm {
	struct fsm_settings settings;
	uint32_t seed; /* of the jitter */

	bool started;	/* between FSM_START and FSM_STOP */
	bool listening; /* not Idle */
	bool held_idle;
	struct fsm_connection conns[CONN_DIRS];
	uint64_t idle_hold_due, connect_retry_due, established_at;

	/* Since the last stable session: errors, and sessions ended by one */
	uint32_t failures, flaps;
	uint32_t
	    sheds; /* since a pardon, or since a session that lasted a day */
	uint32_t quick_retries; /* left before the usual timers apply */
};

struct fsm_actions fsm_step(struct fsm *, const struct fsm_event *,
    uint64_t now);

/* When FSM_TICK is next needed, or 0 for never. */
uint64_t fsm_deadline(const struct fsm *);

enum state fsm_state(const struct fsm *);

/* The side that is further on, whose state and timers are the neighbor's. */
enum conn_dir fsm_leading_dir(const struct fsm *);

/* When a timer fires, or 0; and its length in seconds, before jitter. */
uint64_t fsm_timer_due(const struct fsm *, enum timer);
uint32_t fsm_timer_interval(const struct fsm *, enum timer);

/* Is an OPEN what this side is waiting for? */
bool fsm_awaits_open(const struct fsm *, enum conn_dir);
