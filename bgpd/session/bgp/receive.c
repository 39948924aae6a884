/*
 * This file receives BGP messages and the other events of a neighbor's
 * connections, and the RDE's reports about a session. It turns them into events
 * for the state machine. UPDATEs are not decoded here, but passed to the RDE.
 * neighbor.h declares the two tables of callbacks.
 */
#include <errno.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/text.h"
#include "bgpd/session/bgp/conn_auth.h"
#include "bgpd/session/bgp/error_text.h"
#include "bgpd/session/bgp/memory_shed.h"
#include "bgpd/session/bgp/observer.h"
#include "bgpd/session/rde/deferral.h"
#include "bgpd/session/rtr/rtr_client.h"

static enum conn_dir
dir_of(const struct conn *c)
{
	return neighbor_conn_dir(c->owner, c);
}

static void
report(struct conn *c, struct fsm_event event)
{
	event.dir = dir_of(c);
	neighbor_step(c->owner, event);
}

static void
report_error(struct conn *c, const struct notification *error)
{
	report(c, (struct fsm_event){ FSM_ERROR, .notification = *error });
}

static void
report_message(struct conn *c, enum message_type type)
{
	report(c, (struct fsm_event){ FSM_MESSAGE, .message = type });
}

/*
 * Returns true if the neighbor's other connection is up. The end of this
 * connection is then not worth reporting as an error.
 */
static bool
has_other_conn(const struct conn *c)
{
	const struct neighbor *n = c->owner;
	enum conn_dir other = dir_of(c) == CONN_IN ? CONN_OUT : CONN_IN;

	return n->fsm.conns[other].phase > PHASE_CONNECTING;
}

static void
on_connected(struct conn *c)
{
	report(c, (struct fsm_event){ .type = FSM_CONNECTED });
}

static void
on_lost(struct conn *c, int error)
{
	struct neighbor *n = c->owner;
	enum phase phase = n->fsm.conns[dir_of(c)].phase;
	char why[128];

	error_text_conn_lost(why, sizeof(why), phase, error);
	if (!has_other_conn(c)) {
		if (phase == PHASE_ESTABLISHED ||
		    strcmp(why, n->history.error) != 0)
			neighbor_warn(n, "%s", why);
		neighbor_note_error(n, why);
		if (error != ETIMEDOUT)
			n->history.unanswered_since = 0;
		neighbor_set_unreachable(n,
		    phase == PHASE_CONNECTING &&
			(error == ENETUNREACH || error == EHOSTUNREACH ||
			    error == EADDRNOTAVAIL));
	}
	report(c, (struct fsm_event){ FSM_LOST, .notification.reason = why });
}

static size_t
on_read_limit(struct conn *c)
{
	struct neighbor *n = c->owner;

	return c == n->session.conn ? rde_link_read_limit(&n->session) :
				      BGP_MESSAGE_MAX;
}

static void
count_input(struct neighbor *n, enum message_type type, size_t count)
{
	n->history.messages_in[type] += count;
	n->history.read_at = clock_ms();
}

static void
on_updates(struct conn *c, struct span run, size_t count)
{
	struct neighbor *n = c->owner;

	count_input(n, BGP_UPDATE, count);
	observer_messages(c, INBOUND, run);
	if (c == n->session.conn) {
		observer_updates(n, run);
		rde_link_updates(&n->session, run);
	}
	report_message(c, BGP_UPDATE);
}

static void
remember_open(struct history *h, const struct open *theirs, struct span body)
{
	h->has_last_open = true;
	h->last_open = *theirs;
	h->unsupported = capability_unsupported(theirs, body);
	if (theirs->version_len > 0) {
		h->version_len = theirs->version_len;
		memcpy(h->version, theirs->version, theirs->version_len);
	}
}

static void
take_open(struct conn *c, struct span body)
{
	struct neighbor *n = c->owner;
	struct handshake *h = &n->handshakes[dir_of(c)];
	struct refusal refusal = { 0 };

	if (!fsm_awaits_open(&n->fsm, dir_of(c))) {
		report_message(c, BGP_OPEN);
		return;
	}
	if (!open_decode(&h->theirs, body, &refusal.notification)) {
		report_error(c, &refusal.notification);
		return;
	}
	remember_open(&n->history, &h->theirs, body);
	if (!capability_check_open(&n->conf, &h->ours, &h->theirs, &refusal)) {
		report_error(c, &refusal.notification);
		capability_free_refusal(&refusal);
		return;
	}
	if (n->conf.remote_as == 0)
		conn_set_ttl(c,
		    conn_auth_options(&n->conf, open_as(&h->theirs)).ttl);
	h->negotiated = capability_negotiate(&n->conf, &h->ours, &h->theirs);
	n->history.handshake = *h;
	report(c,
	    (struct fsm_event){ FSM_OPEN, .seconds = h->negotiated.holdtime,
		.preferred = h->negotiated.preferred });
}

static void
remember_notification(struct neighbor *n, const struct notification *got)
{
	struct span shutdown_message = notification_shutdown_text(got);
	struct buf quote = { 0 };

	neighbor_note_error(n, got->reason);
	n->history.received = notification_name(got);
	n->history.shutdown_len = shutdown_message.len;
	if (shutdown_message.len > 0) {
		memcpy(n->history.shutdown_text, shutdown_message.data,
		    shutdown_message.len);
		n->history.shutdown_is_error = true;
		buf_printf(&quote, ": \"");
		text_escape(&quote, shutdown_message);
		buf_printf(&quote, "\"");
	}
	neighbor_warn(n, "received notification: %s: %s%s",
	    n->history.received.s, got->reason, buf_string(&quote));
	buf_free(&quote);
}

static void
take_notification(struct conn *c, struct span body)
{
	struct neighbor *n = c->owner;
	const struct open *ours = &n->handshakes[dir_of(c)].ours;
	struct notification outer = notification_decode(body);
	bool hard = outer.code == ERR_CEASE &&
	    outer.subcode == CEASE_HARD_RESET;
	struct notification got = hard && outer.data.len >= 2 ?
	    notification_decode(outer.data) :
	    outer;
	struct buf why = { 0 };

	/*
	 * A neighbor that refuses optional parameters is tried again without
	 * them (RFC 5492 section 3).
	 */
	bool fall_back = got.code == ERR_OPEN &&
	    got.subcode == OPEN_BAD_PARAMETER && c != n->session.conn &&
	    (ours->capabilities != 0 || ours->extended) &&
	    capability_can_fall_back(&n->conf);

	/*
	 * If an OPEN without capabilities was refused too, the neighbor may by
	 * now want them, so the next OPEN has them again.
	 */
	if (got.code == ERR_OPEN)
		n->fall_back = false;
	error_text_notification(&why, &got, ours);
	got.reason = buf_string(&why);
	if (got.code != ERR_CEASE || got.subcode != CEASE_COLLISION ||
	    !has_other_conn(c))
		remember_notification(n, &got);
	report(c,
	    (struct fsm_event){ FSM_NOTIFIED, .notification = got,
		.is_hard_reset = hard });
	buf_free(&why);
	if (fall_back) {
		neighbor_warn(n, "trying again without capabilities");
		n->fall_back = true;
		neighbor_event(n, FSM_START);
	}
}

/*
 * Handles a KEEPALIVE. If it establishes the session while every session id is
 * in use, the session is ended at once.
 */
static void
take_keepalive(struct conn *c, struct span body UNUSED)
{
	static const struct notification too_many = { ERR_CEASE,
		CEASE_RESOURCES, .reason = "we have too many sessions" };
	struct neighbor *n = c->owner;

	report_message(c, BGP_KEEPALIVE);
	if (fsm_state(&n->fsm) == STATE_ESTABLISHED && n->session.id == 0)
		report_error(c, &too_many);
}

/* Returns the whole message, whose header precedes the body in the buffer. */
static struct span
with_header(struct span body)
{
	return (struct span){ body.data - BGP_HEADER_LEN,
		BGP_HEADER_LEN + body.len };
}

/*
 * A request for a family or a capability that we did not announce is ignored
 * (RFC 2918 section 4). The BoRR and EoRR markers of RFC 7313 go to the RDE
 * among the UPDATEs, which keeps their order.
 */
static void
take_refresh(struct conn *c, struct span body)
{
	struct neighbor *n = c->owner;
	const struct handshake *h = &n->handshakes[dir_of(c)];
	const struct family *family = message_refresh_family(body);
	unsigned int subtype = open_has(&h->theirs, CAP_ENHANCED_REFRESH) ?
	    message_refresh_subtype(body) :
	    REFRESH_REQUEST;
	bool is_marker = subtype == REFRESH_BEGIN || subtype == REFRESH_END;
	bool counts = c == n->session.conn && family != NULL &&
	    (h->negotiated.families & FAMILY_BIT(family->id)) != 0;

	if (is_marker && body.len != 4) {
		report_error(c,
		    &(struct notification){ ERR_ROUTE_REFRESH,
			REFRESH_BAD_LENGTH, with_header(body),
			"they sent a ROUTE-REFRESH of the wrong length" });
		return;
	}
	if (counts && subtype == REFRESH_REQUEST &&
	    open_has(&h->ours, CAP_REFRESH))
		rde_link_refresh(&n->session, family->id);
	else if (counts && is_marker && n->about.enhanced_refresh)
		rde_link_updates(&n->session, with_header(body));
	else if (subtype > REFRESH_END)
		neighbor_warn(n, "ignoring a ROUTE-REFRESH of subtype %u",
		    subtype);
	report_message(c, BGP_ROUTE_REFRESH);
}

static void
on_message(struct conn *c, const struct message *m)
{
	static void (*const takers[BGP_TYPE_END])(struct conn *,
	    struct span) = {
		[BGP_OPEN] = take_open,
		[BGP_NOTIFICATION] = take_notification,
		[BGP_KEEPALIVE] = take_keepalive,
		[BGP_ROUTE_REFRESH] = take_refresh,
	};

	count_input(c->owner, m->type, 1);
	observer_messages(c, INBOUND, with_header(m->body));
	takers[m->type](c, m->body);
}

static void
on_wrote(struct conn *c, size_t credit)
{
	struct neighbor *n = c->owner;

	n->history.write_at = clock_ms();
	if (credit > 0)
		rde_link_written(&n->session, credit);
	report(c, (struct fsm_event){ .type = FSM_WROTE });
}

static bool
is_observed(const struct conn *c)
{
	return observer_wants_messages(c->owner);
}

static void
on_sent(void *c, struct span messages)
{
	observer_messages(c, OUTBOUND, messages);
}

const struct conn_ops receive_conn_ops = {
	.connected = on_connected,
	.lost = on_lost,
	.read_limit = on_read_limit,
	.updates = on_updates,
	.message = on_message,
	.broken = report_error,
	.wrote = on_wrote,
	.is_observed = is_observed,
	.sent = on_sent,
};

static void
on_pause(struct rde_session *s, bool paused)
{
	conn_pause(s->conn, paused);
	report(s->conn,
	    (struct fsm_event){ .type = paused ? FSM_PAUSE : FSM_RESUME });
}

static void
on_queued(struct rde_session *s, enum message_type type, size_t count)
{
	struct neighbor *n = s->conn->owner;

	n->history.messages_out[type] += count;
}

static void
on_stop(struct rde_session *s, const struct msg_stop *stop, struct span data)
{
	bool hold_idle = stop->code == ERR_CEASE &&
	    stop->subcode == CEASE_MAX_PREFIX;

	report(s->conn,
	    (struct fsm_event){ hold_idle ? FSM_HOLD_IDLE : FSM_ERROR,
		.notification = { stop->code, stop->subcode, data,
		    stop->reason },
		.seconds = stop->restart });
}

static void
on_malformed(struct rde_session *s, struct span update_body)
{
	observer_malformed(s->conn->owner, update_body);
}

const struct rde_link_ops receive_rde_link_ops = {
	.pause = on_pause,
	.queued = on_queued,
	.stop = on_stop,
	.malformed = on_malformed,
	.deferral_over = deferral_end,
	.table_complete = neighbor_on_table_complete,
	.drained = rtr_client_resume_all,
	.rtr_result = rtr_client_on_result,
	.memory_consumer = memory_shed_on_consumer,
};
