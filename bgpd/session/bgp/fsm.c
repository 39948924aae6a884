/*
 * RFC 4271 runs a second state machine for a colliding connection. Here one
 * machine has two connections, outgoing and incoming, and the neighbor's state
 * is that of the connection which is further on. The end of a connection counts
 * as a failure of the neighbor only if no other connection is left.
 *
 * After a failure the IdleHoldTimer delays our next connect, twice as long each
 * time. An incoming connection is still accepted meanwhile, since it often
 * means that the fault has been mended, until too many sessions in a row have
 * flapped.
 *
 * Section numbers refer to RFC 4271.
 */
#include <assert.h>

#include "bgpd/session/bgp/fsm.h"

/* These times are in seconds. */
#define OPEN_WAIT      240 /* section 8.2.2's "large value" */
#define SEND_HOLD_MIN  90
#define IDLE_HOLD_MAX  3600
#define STABLE_SESSION 300
#define QUICK_RETRY    2
#define SHED_FIRST     60
#define SHED_MAX       86400

/* The idle hold time doubles at most this many times. */
#define DOUBLINGS_MAX 5

/* After more flaps than this, Idle refuses incoming connections too. */
#define FLAPS_MAX 5

/*
 * After a reset or a collision, this many connect retries wait at most
 * QUICK_RETRY seconds.
 */
#define QUICK_RETRIES 3

/* A step is one call of fsm_step(), with the actions that it has produced. */
struct step {
	struct fsm *fsm;
	const struct fsm_event *event;
	struct fsm_connection *conn; /* the one that the event is about */
	uint64_t now;
	struct fsm_actions actions;
};

static const struct notification no_notification;
static const struct notification collision = { .code = ERR_CEASE,
	.subcode = CEASE_COLLISION };

static enum conn_dir
opposite(enum conn_dir dir)
{
	return dir == CONN_OUT ? CONN_IN : CONN_OUT;
}

static enum phase
leading_phase(const struct fsm *f)
{
	return f->conns[fsm_leading_dir(f)].phase;
}

static void
emit(struct step *s, enum fsm_action_type type, enum conn_dir dir,
    const struct notification *n)
{
	assert(s->actions.count < nitems(s->actions.items));
	s->actions.items[s->actions.count++] = (struct fsm_action){ type, dir,
		*n };
}

static uint64_t
after(const struct step *s, uint32_t seconds)
{
	return s->now + seconds * UINT64_C(1000);
}

/*
 * Returns a deadline with jitter: between three quarters of the time and all of
 * it (section 10).
 */
static uint64_t
after_jittered(struct step *s, uint32_t seconds)
{
	s->fsm->seed = s->fsm->seed * 1664525 + 1013904223;
	return s->now + (uint64_t)seconds * (750 + (s->fsm->seed >> 16) % 251);
}

static uint32_t
idle_hold_time(const struct fsm *f, uint32_t earlier_failures)
{
	uint64_t first = f->settings.idle_hold;

	return MIN(first << MIN(earlier_failures, DOUBLINGS_MAX),
	    MAX(first, IDLE_HOLD_MAX));
}

/* The send hold time must exceed the hold time (RFC 9687 section 4.4). */
static uint32_t
send_hold_time(const struct fsm_connection *c)
{
	return c->holdtime > 0 ? MAX(2 * c->holdtime, SEND_HOLD_MIN) : 0;
}

static void
restart_hold(struct step *s, struct fsm_connection *c)
{
	bool runs = c->holdtime > 0 && !c->paused;

	c->due[TIMER_HOLD] = runs ? after(s, c->holdtime) : 0;
}

/* KEEPALIVEs are at least one second apart (section 4.4). */
static void
restart_keepalive(struct step *s, struct fsm_connection *c)
{
	uint64_t due = after_jittered(s, c->holdtime / 3);

	if (c->holdtime > 0)
		c->due[TIMER_KEEPALIVE] = MAX(due, after(s, 1));
}

static void
restart_send_hold(struct step *s, struct fsm_connection *c)
{
	if (c->holdtime > 0 && c->phase == PHASE_ESTABLISHED)
		c->due[TIMER_SEND_HOLD] = after(s, send_hold_time(c));
}

static void
forget_failures(struct fsm *f)
{
	f->failures = f->flaps = 0;
}

static void
close_conn(struct step *s, enum conn_dir dir, const struct notification *n)
{
	struct fsm *f = s->fsm;
	enum phase phase = f->conns[dir].phase;
	uint64_t stable = MIN(2 * (uint64_t)idle_hold_time(f, f->failures),
	    STABLE_SESSION);

	if (phase == PHASE_NONE)
		return;
	emit(s, DO_CLOSE, dir,
	    phase == PHASE_CONNECTING ? &no_notification : n);
	if (phase == PHASE_ESTABLISHED) {
		emit(s, DO_SESSION_DOWN, dir, &no_notification);
		if (s->now - f->established_at >= stable * 1000)
			forget_failures(f);
		if (s->now - f->established_at >= SHED_MAX * UINT64_C(1000))
			f->sheds = 0;
	}
	f->conns[dir] = (struct fsm_connection){ 0 };
}

static void
go_idle(struct step *s, const struct notification *n)
{
	close_conn(s, CONN_OUT, n);
	close_conn(s, CONN_IN, n);
	s->fsm->listening = false;
	s->fsm->connect_retry_due = 0;
}

static void
leave_idle(struct fsm *f)
{
	f->listening = true;
	f->idle_hold_due = 0;
}

/*
 * Gives up a connect that is still under way, and starts another unless the
 * neighbor is passive.
 */
static void
start_connect(struct step *s)
{
	struct fsm *f = s->fsm;

	leave_idle(f);
	close_conn(s, CONN_OUT, &no_notification);
	f->connect_retry_due = 0;
	if (f->settings.passive)
		return;
	f->conns[CONN_OUT].phase = PHASE_CONNECTING;
	f->connect_retry_due = after_jittered(s, f->settings.connect_retry);
	emit(s, DO_CONNECT, CONN_OUT, &no_notification);
}

/*
 * Ends a connection without counting a failure. We keep listening, and connect
 * again when the ConnectRetryTimer expires.
 */
static void
retry(struct step *s, enum conn_dir dir)
{
	struct fsm *f = s->fsm;
	uint32_t wait = f->settings.connect_retry;

	close_conn(s, dir, &no_notification);
	if (leading_phase(f) > PHASE_CONNECTING || f->settings.passive)
		return;
	if (f->quick_retries > 0) {
		f->quick_retries--;
		wait = MIN(wait, QUICK_RETRY);
	}
	f->connect_retry_due = after_jittered(s, wait);
}

/*
 * Ends a connection after an error. If no other connection is up, the neighbor
 * goes Idle and the IdleHoldTimer starts.
 */
static void
fail(struct step *s, enum conn_dir dir, const struct notification *n)
{
	struct fsm *f = s->fsm;
	bool flapped = f->conns[dir].phase == PHASE_ESTABLISHED;

	close_conn(s, dir, n);
	if (leading_phase(f) > PHASE_CONNECTING)
		return;
	go_idle(s, &no_notification);
	f->flaps += flapped;
	f->idle_hold_due = after_jittered(s, idle_hold_time(f, f->failures++));
}

/*
 * Closes the connection that loses a collision. The neighbor may have chosen to
 * close the other one, and then neither survives, so quick retries follow.
 */
static void
lose_collision(struct step *s, enum conn_dir dir)
{
	if (s->fsm->conns[dir].phase != PHASE_NONE)
		s->fsm->quick_retries = QUICK_RETRIES;
	close_conn(s, dir, &collision);
}

static void
send_open(struct step *s, enum conn_dir dir)
{
	struct fsm_connection *c = &s->fsm->conns[dir];

	c->phase = PHASE_OPENSENT;
	c->due[TIMER_DELAY_OPEN] = 0;
	c->due[TIMER_HOLD] = after(s, OPEN_WAIT);
	emit(s, DO_SEND_OPEN, dir, &no_notification);
}

static void
send_keepalive(struct step *s, enum conn_dir dir)
{
	restart_keepalive(s, &s->fsm->conns[dir]);
	emit(s, DO_SEND_KEEPALIVE, dir, &no_notification);
}

/* Sends our OPEN on a new connection, or starts the DelayOpenTimer. */
static void
on_tcp_established(struct step *s, enum conn_dir dir)
{
	struct fsm *f = s->fsm;

	f->connect_retry_due = 0;
	if (f->settings.delay_open == 0) {
		send_open(s, dir);
		return;
	}
	f->conns[dir].phase = PHASE_DELAY_OPEN;
	f->conns[dir].due[TIMER_DELAY_OPEN] = after(s, f->settings.delay_open);
}

static void
on_start(struct step *s)
{
	s->fsm->started = true;
	if (!s->fsm->held_idle && leading_phase(s->fsm) == PHASE_NONE)
		start_connect(s);
}

static void
on_clear_idle(struct step *s)
{
	struct fsm *f = s->fsm;

	forget_failures(f);
	f->sheds = 0;
	if (!f->held_idle)
		return;
	f->held_idle = false;
	f->idle_hold_due = 0;
	if (f->started)
		start_connect(s);
}

static void
on_stop(struct step *s)
{
	go_idle(s, &s->event->notification);
	s->fsm->started = false;
	if (!s->fsm->held_idle)
		s->fsm->idle_hold_due = 0;
}

/*
 * The retries are quick, because the first connect may find the neighbor still
 * busy with the end of the old session.
 */
static void
on_reset(struct step *s)
{
	if (!s->fsm->started || s->fsm->held_idle)
		return;
	go_idle(s, &s->event->notification);
	forget_failures(s->fsm);
	s->fsm->quick_retries = QUICK_RETRIES;
	start_connect(s);
}

static void
on_hold_idle(struct step *s)
{
	uint32_t seconds = s->event->seconds;

	go_idle(s, &s->event->notification);
	s->fsm->held_idle = true;
	s->fsm->idle_hold_due = seconds > 0 ? after(s, seconds) : 0;
}

/*
 * Holds the neighbor in Idle for a time that doubles with each FSM_SHED.
 * go_idle() comes first, since it zeroes `sheds` if the session has lasted a
 * day.
 */
static void
on_shed(struct step *s)
{
	struct fsm *f = s->fsm;

	go_idle(s, &s->event->notification);
	f->held_idle = true;
	f->idle_hold_due = after(s,
	    MIN((uint64_t)SHED_FIRST << MIN(f->sheds, 31), SHED_MAX));
	f->sheds++;
}

static void
on_incoming(struct step *s)
{
	struct fsm *f = s->fsm;

	if (!f->listening &&
	    (!f->started || f->held_idle || f->flaps > FLAPS_MAX)) {
		emit(s, DO_REFUSE, CONN_IN, &no_notification);
	} else if (leading_phase(f) == PHASE_ESTABLISHED) {
		emit(s, DO_REFUSE, CONN_IN, &collision);
	} else {
		/*
		 * A neighbor that connects again has given up its earlier
		 * connection.
		 */
		close_conn(s, CONN_IN, &collision);
		leave_idle(f);
		emit(s, DO_ACCEPT, CONN_IN, &no_notification);
		on_tcp_established(s, CONN_IN);
	}
}

static bool
expired(const struct step *s, uint64_t due)
{
	return due != 0 && due <= s->now;
}

static void
tick_conn(struct step *s, enum conn_dir dir)
{
	static const struct notification hold_expired = { ERR_HOLD_TIMER,
		.reason = "they sent nothing for the whole hold time" };
	static const struct notification send_hold_expired = {
		ERR_SEND_HOLD_TIMER,
		.reason = "they have stopped reading what we send"
	};
	const uint64_t *due = s->fsm->conns[dir].due;

	if (expired(s, due[TIMER_HOLD]))
		fail(s, dir, &hold_expired);
	else if (expired(s, due[TIMER_SEND_HOLD]))
		fail(s, dir, &send_hold_expired);
	else if (expired(s, due[TIMER_DELAY_OPEN]))
		send_open(s, dir);
	else if (expired(s, due[TIMER_KEEPALIVE]))
		send_keepalive(s, dir);
}

static void
on_tick(struct step *s)
{
	struct fsm *f = s->fsm;

	if (expired(s, f->idle_hold_due)) {
		f->idle_hold_due = 0;
		f->held_idle = false;
		if (f->started)
			start_connect(s);
	} else if (expired(s, f->connect_retry_due)) {
		start_connect(s);
	} else {
		tick_conn(s, CONN_OUT);
		tick_conn(s, CONN_IN);
	}
}

static void
on_connected(struct step *s)
{
	on_tcp_established(s, s->event->dir);
}

static void
on_lost(struct step *s)
{
	if (s->conn->phase <= PHASE_OPENSENT)
		retry(s, s->event->dir);
	else
		fail(s, s->event->dir, &no_notification);
}

/*
 * Sends a Finite State Machine Error for a message that the state does not
 * allow. RFC 6608 has no subcode for a message that comes during DelayOpen.
 */
static void
unexpected(struct step *s, enum message_type type)
{
	static const uint8_t subcodes[] = {
		[PHASE_OPENSENT] = FSM_IN_OPENSENT,
		[PHASE_OPENCONFIRM] = FSM_IN_OPENCONFIRM,
		[PHASE_ESTABLISHED] = FSM_IN_ESTABLISHED,
	};
	static const uint8_t octets[BGP_TYPE_END] = { 0, 1, 2, 3, 4, 5 };
	struct notification n = { ERR_FSM, subcodes[s->conn->phase],
		{ &octets[type], 1 },
		"they sent a message that is unexpected in this state" };

	fail(s, s->event->dir, &n);
}

static void
on_open(struct step *s)
{
	enum conn_dir dir = s->event->dir;

	if (!fsm_awaits_open(s->fsm, dir)) {
		unexpected(s, BGP_OPEN);
		return;
	}
	if (s->fsm->conns[opposite(dir)].phase == PHASE_OPENCONFIRM) {
		lose_collision(s, opposite(s->event->preferred));
		if (dir != s->event->preferred)
			return;
	}
	if (s->conn->phase == PHASE_DELAY_OPEN)
		send_open(s, dir);
	s->conn->phase = PHASE_OPENCONFIRM;
	s->conn->holdtime = s->event->seconds;
	restart_hold(s, s->conn);
	send_keepalive(s, dir);
}

static void
establish(struct step *s)
{
	s->conn->phase = PHASE_ESTABLISHED;
	s->fsm->established_at = s->now;
	s->fsm->quick_retries = 0;
	restart_send_hold(s, s->conn);
	lose_collision(s, opposite(s->event->dir));
	emit(s, DO_SESSION_UP, s->event->dir, &no_notification);
}

static void
on_message(struct step *s)
{
	enum message_type type = s->event->message;

	if (s->conn->phase == PHASE_OPENCONFIRM && type == BGP_KEEPALIVE)
		establish(s);
	if (s->conn->phase == PHASE_ESTABLISHED && type != BGP_OPEN)
		restart_hold(s, s->conn);
	else
		unexpected(s, type);
}

static void
on_notified(struct step *s)
{
	const struct notification *n = &s->event->notification;
	unsigned int cease = n->code == ERR_CEASE ? n->subcode : 0;

	if (cease == CEASE_COLLISION ||
	    (cease == CEASE_REJECTED && s->fsm->quick_retries > 0)) {
		retry(s, s->event->dir);
		return;
	}

	/*
	 * A reset by the neighbor's operator does not count towards the
	 * back-off.
	 */
	if (cease == CEASE_RESET || cease == CEASE_CONFIG_CHANGE)
		forget_failures(s->fsm);
	fail(s, s->event->dir, &no_notification);
}

static void
on_error(struct step *s)
{
	fail(s, s->event->dir, &s->event->notification);
}

static void
on_wrote(struct step *s)
{
	restart_keepalive(s, s->conn);
	restart_send_hold(s, s->conn);
}

static void
on_pause_or_resume(struct step *s)
{
	s->conn->paused = s->event->type == FSM_PAUSE;
	restart_hold(s, s->conn);
}

struct fsm_actions
fsm_step(struct fsm *f, const struct fsm_event *event, uint64_t now)
{
	static void (*const handlers[FSM_EVENT_COUNT])(struct step *) = {
		[FSM_START] = on_start,
		[FSM_CLEAR_IDLE] = on_clear_idle,
		[FSM_STOP] = on_stop,
		[FSM_RESET] = on_reset,
		[FSM_HOLD_IDLE] = on_hold_idle,
		[FSM_SHED] = on_shed,
		[FSM_INCOMING] = on_incoming,
		[FSM_TICK] = on_tick,
		[FSM_CONNECTED] = on_connected,
		[FSM_LOST] = on_lost,
		[FSM_OPEN] = on_open,
		[FSM_MESSAGE] = on_message,
		[FSM_NOTIFIED] = on_notified,
		[FSM_ERROR] = on_error,
		[FSM_WROTE] = on_wrote,
		[FSM_PAUSE] = on_pause_or_resume,
		[FSM_RESUME] = on_pause_or_resume,
	};
	struct step s = { f, event, &f->conns[event->dir], now, { 0 } };

	assert(event->type < FSM_CONNECTED || s.conn->phase != PHASE_NONE);
	handlers[event->type](&s);
	return s.actions;
}

static uint64_t
earlier(uint64_t a, uint64_t b)
{
	return a == 0 || (b != 0 && b < a) ? b : a;
}

uint64_t
fsm_deadline(const struct fsm *f)
{
	uint64_t due = earlier(f->idle_hold_due, f->connect_retry_due);

	for (int dir = 0; dir < CONN_DIRS; dir++)
		for (int timer = TIMER_DELAY_OPEN; timer < TIMER_COUNT; timer++)
			due = earlier(due, f->conns[dir].due[timer]);
	return due;
}

enum conn_dir
fsm_leading_dir(const struct fsm *f)
{
	return f->conns[CONN_IN].phase > f->conns[CONN_OUT].phase ? CONN_IN :
								    CONN_OUT;
}

enum state
fsm_state(const struct fsm *f)
{
	switch (leading_phase(f)) {
	case PHASE_NONE:
		return f->listening ? STATE_ACTIVE : STATE_IDLE;
	case PHASE_OPENSENT:
		return STATE_OPENSENT;
	case PHASE_OPENCONFIRM:
		return STATE_OPENCONFIRM;
	case PHASE_ESTABLISHED:
		return STATE_ESTABLISHED;
	default:
		return f->conns[CONN_OUT].phase != PHASE_NONE ? STATE_CONNECT :
								STATE_ACTIVE;
	}
}

uint64_t
fsm_timer_due(const struct fsm *f, enum timer timer)
{
	if (timer == TIMER_IDLE_HOLD)
		return f->idle_hold_due;
	if (timer == TIMER_CONNECT_RETRY)
		return f->connect_retry_due;
	return f->conns[fsm_leading_dir(f)].due[timer];
}

uint32_t
fsm_timer_interval(const struct fsm *f, enum timer timer)
{
	const struct fsm_connection *c = &f->conns[fsm_leading_dir(f)];

	/*
	 * While the IdleHoldTimer runs, `failures` already includes the failure
	 * that started it.
	 */
	uint32_t failures = f->failures - (f->failures > 0 && !f->listening);
	const uint32_t intervals[TIMER_COUNT] = {
		[TIMER_IDLE_HOLD] = idle_hold_time(f, failures),
		[TIMER_CONNECT_RETRY] = f->settings.connect_retry,
		[TIMER_DELAY_OPEN] = f->settings.delay_open,
		[TIMER_HOLD] = c->phase == PHASE_OPENSENT ? OPEN_WAIT :
							    c->holdtime,
		[TIMER_KEEPALIVE] = c->holdtime / 3,
		[TIMER_SEND_HOLD] = send_hold_time(c),
	};

	return intervals[timer];
}

bool
fsm_awaits_open(const struct fsm *f, enum conn_dir dir)
{
	enum phase phase = f->conns[dir].phase;

	return phase == PHASE_DELAY_OPEN || phase == PHASE_OPENSENT;
}
