#include <stdio.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/session/bgp/conn_auth.h"
#include "bgpd/session/bgp/graceful_restart.h"
#include "bgpd/session/bgp/graceful_restart_helper.h"
#include "bgpd/session/bgp/neighbor.h"
#include "bgpd/session/bgp/observer.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/io/interface_table.h"
#include "bgpd/session/io/saved_state_tx.h"
#include "bgpd/session/rde/deferral.h"

bool
neighbor_is_template(const struct neighbor *n)
{
	return key_is_template(&n->key);
}

bool
neighbor_is_connected(const struct neighbor *n)
{
	return n->fsm.conns[fsm_leading_dir(&n->fsm)].phase > PHASE_CONNECTING;
}

bool
neighbor_is_pending_clone(const struct neighbor *n)
{
	return n->cloned && n->history.handshake.theirs.bgpid == 0;
}

struct neighbor_label
neighbor_label(const struct neighbor *n)
{
	struct addr addr = prefix_addr(&n->key.prefix);
	bool described = n->conf.descr[0] != '\0';
	struct neighbor_label label;

	snprintf(label.s, sizeof(label.s), "%s%s%s%s%s%s",
	    neighbor_is_template(n) ? PREFIX_TEXT(&n->key.prefix) :
				      ADDR_TEXT(&addr),
	    n->key.interface[0] != '\0' ? "%" : "", n->key.interface,
	    described ? " (" : "", n->conf.descr, described ? ")" : "");
	return label;
}

static void PRINTF_LIKE(3, 0) log_line(const struct neighbor *n, int priority,
    const char *fmt, va_list ap)
{
	struct buf text = { 0 };

	buf_vprintf(&text, fmt, ap);
	log_at(priority, "neighbor %s: %s", neighbor_label(n).s,
	    buf_string(&text));
	buf_free(&text);
}

void
neighbor_log(const struct neighbor *n, int priority, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	log_line(n, priority, fmt, ap);
	va_end(ap);
}

void
neighbor_warn(struct neighbor *n, const char *fmt, ...)
{
	static struct log_limit pending_clones;
	va_list ap;

	va_start(ap, fmt);
	if (log_allowed(neighbor_is_pending_clone(n) ? &pending_clones :
						       &n->log_limit))
		log_line(n, LOG_WARNING, fmt, ap);
	va_end(ap);
}

void
neighbor_note_error(struct neighbor *n, const char *text)
{
	strlcpy(n->history.error, text, sizeof(n->history.error));
	n->history.error_at = clock_ms();
	n->history.shutdown_is_error = false;
}

void
neighbor_set_unreachable(struct neighbor *n, bool unreachable)
{
	n->unreachable = unreachable;
	interface_watch_any(&n->watcher, unreachable);
}

/* Queues one message of our own, and frees the buffer. */
static void
send_message(struct neighbor *n, enum conn_dir dir, enum message_type type,
    struct buf *message)
{
	conn_send(n->conns[dir], buf_span(message));
	n->history.messages_out[type]++;
	buf_free(message);
}

static void
start_connect(struct neighbor *n)
{
	struct addr to = prefix_addr(&n->key.prefix);

	if (addr_is_link_local(&to))
		to.scope = interface_table_index(n->key.interface);
	if (n->history.unanswered_since == 0)
		n->history.unanswered_since = clock_ms();
	n->conns[CONN_OUT] = conn_connect(&n->conf, &to,
	    conn_auth_options(&n->conf, n->conf.remote_as), &receive_conn_ops,
	    n);
}

static void
send_open(struct neighbor *n, enum conn_dir dir)
{
	struct open *ours = &n->handshakes[dir].ours;
	struct buf message = { 0 };

	n->history.unanswered_since = 0;

	/*
	 * Once we announce extended messages we must accept them, whatever the
	 * neighbor announces (RFC 8654 section 4).
	 */
	if (open_has(ours, CAP_EXTENDED_MESSAGE))
		n->conns[dir]->message_max = BGP_EXTENDED_MAX;
	open_put(&message, ours);
	send_message(n, dir, BGP_OPEN, &message);
}

/*
 * An established session that has output queued writes some of that in place of
 * a KEEPALIVE, since it restarts the neighbor's HoldTimer just as well.
 */
static void
send_keepalive(struct neighbor *n, enum conn_dir dir)
{
	struct buf message = { 0 };

	if (n->session.id != 0 && !outq_is_empty(&n->conns[dir]->queue)) {
		conn_write_soon(n->conns[dir]);
		return;
	}
	message_put_keepalive(&message);
	send_message(n, dir, BGP_KEEPALIVE, &message);
}

static void
session_up(struct neighbor *n, enum conn_dir dir)
{
	static uint32_t last_serial;
	const struct handshake *h = &n->handshakes[dir];
	struct conn *conn = n->conns[dir];
	bool extended = negotiated_has(&h->negotiated, CAP_EXTENDED_MESSAGE);
	struct msg_session about = { .neighbor = n->conf.key,
		.serial = ++last_serial,
		.remote = conn->remote,
		.remote_as = open_as(&h->theirs),
		.local_as = n->conf.local_as,
		.bgpid = h->theirs.bgpid,
		.families = h->negotiated.families,
		.ipv6_nexthops = h->negotiated.ipv6_nexthops,
		.as4 = negotiated_has(&h->negotiated, CAP_AS4),
		.message_max = extended ? BGP_EXTENDED_MAX : BGP_MESSAGE_MAX,
		.add_path = { h->negotiated.add_path[INBOUND],
		    h->negotiated.add_path[OUTBOUND] },
		.enhanced_refresh = negotiated_has(&h->negotiated,
		    CAP_ENHANCED_REFRESH),
		.can_restart = negotiated_has(&h->negotiated, CAP_RESTART),
		.has_restarted = h->theirs.restart.restarted,
		.graceful_notification = h->negotiated.graceful_notification,
		.preserved = h->theirs.restart.forwarding };

	interface_table_describe(&about, &conn->local, &n->conf);
	interface_watch_address(&n->watcher, WATCH_LOCAL, &conn->local);
	interface_watch_address(&n->watcher, WATCH_REMOTE, &conn->remote);
	gr_helper_session_up(n, conn, &about);
	n->about = about;
	if (h->negotiated.holdtime == 0)
		conn_keep_alive(conn);
	conn->always_lingers = true;
	n->history.established++;
	if (h->theirs.version_len == 0)
		n->history.version_len = 0;
	n->history.updown_at = clock_ms();
	if (about.families == 0)
		neighbor_log(n, LOG_WARNING,
		    "we have no address family in common; no route will pass");
}

void
neighbor_review_addresses(struct neighbor *n)
{
	const size_t ours = offsetof(struct msg_session, local);
	struct msg_session now = { 0 };

	if (n->session.id == 0)
		return;
	memcpy(&now, &n->about, ours);
	interface_table_describe(&now, &n->session.conn->local, &n->conf);
	if (memcmp(&now, &n->about, sizeof(now)) != 0)
		rde_link_moved(&n->session, &now);
	n->about = now;
}

static void
session_down(struct neighbor *n, enum conn_dir dir,
    const struct notification *last)
{
	gr_helper_session_down(n, &n->handshakes[dir], last);
	n->history.dropped++;
	strlcpy(n->history.drop, n->history.error, sizeof(n->history.drop));
	n->fall_back = false;
	n->history.updown_at = clock_ms();
}

/*
 * Shows the observers a NOTIFICATION that we are about to send. It is written
 * only after conn_close() has detached the connection from the neighbor, too
 * late for the connection's `sent` callback.
 */
static void
observe_notification(const struct conn *c, const struct notification *sent)
{
	struct buf message = { 0 };

	notification_put(&message, sent);
	observer_messages(c, OUTBOUND, buf_span(&message));
	buf_free(&message);
}

/*
 * Closes a connection, after sending `sent` if that has a code, and stores in
 * *last the code that went on the wire. A NOTIFICATION without a reason only
 * resolves a collision, and is not recorded as an error.
 */
static void
close_conn(struct neighbor *n, enum conn_dir dir,
    const struct notification *sent, struct notification *last)
{
	struct buf room = { 0 };
	struct notification wire =
	    graceful_restart_wrap_notification(&n->handshakes[dir].negotiated,
		sent, &room);

	if (sent->code != 0 && observer_wants_messages(n))
		observe_notification(n->conns[dir], &wire);
	conn_close(n->conns[dir], &wire);
	n->conns[dir] = NULL;
	if (sent->code != 0)
		*last = (struct notification){ wire.code,
			.subcode = wire.subcode };
	buf_free(&room);
	if (sent->code == 0)
		return;
	n->history.messages_out[BGP_NOTIFICATION]++;
	if (sent->reason == NULL) {
		neighbor_log(n, LOG_DEBUG, "sent \"%s\"",
		    NOTIFICATION_NAME(sent));
		return;
	}
	n->history.sent = notification_name(sent);
	neighbor_note_error(n, sent->reason);
	neighbor_warn(n, "sent notification: %s: %s", n->history.sent.s,
	    sent->reason);
}

static void
refuse(struct neighbor *n, int fd, const struct notification *sent)
{
	static struct log_limit limit;

	conn_refuse(fd, conn_auth_options(&n->conf, n->conf.remote_as), sent);
	if (log_allowed(&limit))
		neighbor_log(n, LOG_INFO, "connection refused in state %s",
		    state_name(fsm_state(&n->fsm)));
}

/*
 * Decides which OPEN we will send on a new connection, before either speaker
 * sends anything.
 */
static void
prepare_handshake(struct neighbor *n, enum conn_dir dir)
{
	neighbor_set_unreachable(n, false);
	n->handshakes[dir] = (struct handshake){ .ours = n->local_open };
	graceful_restart_set_flags(n, &n->handshakes[dir].ours);
	if (n->fall_back)
		capability_fall_back(&n->handshakes[dir].ours);
}

/*
 * Performs one action of the state machine. `incoming` is the socket of
 * FSM_INCOMING. *last is the NOTIFICATION that was sent or received in this
 * step, if any.
 */
static void
perform(struct neighbor *n, const struct fsm_action *action, int incoming,
    struct notification *last)
{
	switch (action->type) {
	case DO_CONNECT:
		prepare_handshake(n, CONN_OUT);
		start_connect(n);
		break;
	case DO_ACCEPT:
		prepare_handshake(n, CONN_IN);
		n->conns[CONN_IN] = conn_adopt(incoming,
		    conn_auth_options(&n->conf, n->conf.remote_as),
		    &receive_conn_ops, n);
		break;
	case DO_REFUSE:
		refuse(n, incoming, &action->notification);
		break;
	case DO_SEND_OPEN:
		send_open(n, action->dir);
		break;
	case DO_SEND_KEEPALIVE:
		send_keepalive(n, action->dir);
		break;
	case DO_SESSION_UP:
		session_up(n, action->dir);
		break;
	case DO_SESSION_DOWN:
		session_down(n, action->dir, last);
		break;
	case DO_CLOSE:
		close_conn(n, action->dir, &action->notification, last);
		break;
	}
}

/*
 * Sets the timer only if the next deadline has moved closer. Traffic only
 * postpones deadlines, and letting the timer fire early is cheaper than moving
 * it for every message.
 */
static void
arm_timer(struct neighbor *n, uint64_t now)
{
	uint64_t due = fsm_deadline(&n->fsm);

	if (due == 0 || (n->timer_due != 0 && n->timer_due <= due))
		return;
	n->timer_due = due;
	loop_after(n->timer, due > now ? due - now : 0);
}

/* Returns the reason for a state change in words, or NULL. */
static const char *
cause_of(const struct fsm_event *event, const struct fsm_actions *actions)
{
	static const char *const causes[FSM_EVENT_COUNT] = {
		[FSM_START] = "we started",
		[FSM_CLEAR_IDLE] = "we cleared the forced Idle state",
		[FSM_INCOMING] = "they connected to us",
		[FSM_TICK] = "the wait is over",
		[FSM_CONNECTED] = "we connected to them",
		[FSM_OPEN] = "we accepted their OPEN",
		[FSM_MESSAGE] = "they accepted our OPEN",
	};

	for (size_t i = 0; i < actions->count; i++)
		if (actions->items[i].notification.reason != NULL)
			return actions->items[i].notification.reason;
	return causes[event->type] != NULL ? causes[event->type] :
					     event->notification.reason;
}

/*
 * Looks for an equal change among the failed connects at the end of the list.
 * Returns its index, or -1.
 */
static int
find_repeat(const struct state_changes *list, const struct state_change *change)
{
	for (int i = (int)list->count - 1; i >= 0; i--) {
		const struct state_change *old = &list->items[i];

		if (MAX(old->before, old->after) > STATE_ACTIVE)
			break;
		if (old->before == change->before &&
		    old->after == change->after &&
		    strcmp(old->reason, change->reason) == 0)
			return i;
	}
	return -1;
}

/*
 * Appends a state change to the history. A repeated change replaces its earlier
 * copy, so that failing connects do not push out how the last session ended.
 */
static void
note_change(struct state_changes *list, enum state before, enum state after,
    const char *cause)
{
	struct state_change change = { clock_unix_us(), before, after, "" };
	int gone;

	strlcpy(change.reason, cause, sizeof(change.reason));
	gone = find_repeat(list, &change);
	if (gone == -1 && list->count == STATE_CHANGES_MAX)
		gone = 0;
	if (gone != -1)
		memmove(&list->items[gone], &list->items[gone + 1],
		    (--list->count - gone) * sizeof(change));
	list->items[list->count++] = change;
}

/*
 * Gives the state machine one event, performs its actions, and records any
 * state change.
 */
static void
run(struct neighbor *n, const struct fsm_event *event, int incoming)
{
	uint64_t now = clock_ms();
	enum state before = fsm_state(&n->fsm);
	struct fsm_actions actions = fsm_step(&n->fsm, event, now);
	enum state after = fsm_state(&n->fsm);
	struct notification last = { 0 };
	const char *cause;

	if (event->type == FSM_NOTIFIED)
		last = event->is_hard_reset ? (struct notification){ ERR_CEASE,
			.subcode = CEASE_HARD_RESET } :
					      event->notification;
	for (size_t i = 0; i < actions.count; i++)
		perform(n, &actions.items[i], incoming, &last);
	arm_timer(n, now);
	if (event->type < FSM_CONNECTED || after != before)
		saved_state_review(n);
	if (after == before)
		return;
	if ((cause = cause_of(event, &actions)) == NULL)
		cause = "no reason was given";
	note_change(&n->history.changes, before, after, cause);
	observer_state(n, before, after);
	neighbor_log(n,
	    before == STATE_ESTABLISHED	   ? LOG_WARNING :
		after == STATE_ESTABLISHED ? LOG_INFO :
					     LOG_DEBUG,
	    "state change %s -> %s, reason: %s", state_name(before),
	    state_name(after), cause);
}

void
neighbor_step(struct neighbor *n, struct fsm_event event)
{
	run(n, &event, -1);
}

void
neighbor_accept(struct neighbor *n, int fd)
{
	static const char again[] = "they connected again, as after a restart";

	if (!conn_auth_admits(n, fd)) {
		close(fd);
		return;
	}
	if (gr_helper_suspects_restart(n)) { /* RFC 4724 section 4.2 */
		neighbor_note_error(n, again);
		neighbor_step(n,
		    (struct fsm_event){ FSM_LOST, fsm_leading_dir(&n->fsm),
			.notification.reason = again });
	}
	run(n, &(struct fsm_event){ .type = FSM_INCOMING }, fd);
}

void
neighbor_event(struct neighbor *n, enum fsm_event_type type)
{
	neighbor_step(n, (struct fsm_event){ .type = type });
}

/*
 * Returns true if a HoldTimer has expired while input is waiting. This process
 * may have been kept from running, and then the neighbor is not at fault.
 */
static bool
must_read_first(const struct neighbor *n, uint64_t now)
{
	for (int dir = 0; dir < CONN_DIRS; dir++) {
		uint64_t due = n->fsm.conns[dir].due[TIMER_HOLD];

		if (due != 0 && due <= now && conn_has_unread(n->conns[dir]))
			return true;
	}
	return false;
}

static void
on_timer(int fd UNUSED, short what UNUSED, void *arg)
{
	struct neighbor *n = arg;
	uint64_t now = clock_ms();

	n->timer_due = 0;
	if (must_read_first(n, now))
		arm_timer(n, now);
	else
		neighbor_event(n, FSM_TICK);
}

void
neighbor_on_table_complete(struct rde_session *s)
{
	struct neighbor *n = s->conn->owner;

	deferral_await(&n->awaited, false);
}

const char *
neighbor_refresh(struct neighbor *n)
{
	enum conn_dir dir = fsm_leading_dir(&n->fsm);
	const struct handshake *h = &n->handshakes[dir];

	if (n->session.id == 0)
		return "the session is not established";
	if (!open_has(&h->theirs, CAP_REFRESH))
		return "it did not announce the route refresh capability";
	FAMILY_FOREACH(f, h->negotiated.families) {
		struct buf message = { 0 };

		message_put_refresh(&message, f, REFRESH_REQUEST);
		send_message(n, dir, BGP_ROUTE_REFRESH, &message);
	}
	return NULL;
}

struct neighbor *
neighbor_new(const struct neighbor_key *key)
{
	struct neighbor *n = xcalloc(1, sizeof(*n));

	n->key = *key;
	n->watcher.owner = n;
	interface_watch_name(&n->watcher, WATCH_SCOPE, key->interface);
	n->fsm.seed = arc4random();
	n->timer = loop_event(-1, 0, on_timer, n);
	return n;
}

void
neighbor_free(struct neighbor *n)
{
	gr_helper_purge(n);
	deferral_await(&n->awaited, false);
	if (!saved_neighbor_is_blank(&n->saved))
		saved_state_tx_send(&(struct saved_neighbor){ .key = n->key });
	observer_release(n);
	interface_watch_end(&n->watcher);
	event_free(n->timer);
	free(n);
}
