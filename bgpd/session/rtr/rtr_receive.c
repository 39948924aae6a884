#include "common/loop.h"
#include "bgpd/session/rde/rde_link.h"
#include "bgpd/session/rtr/rtr_receive.h"
#include "bgpd/session/rtr/rtr_session.h"

/*
 * The ROA and ASPA changes from one read of a cache's socket wait here, to go
 * to the RDE together.
 */
static VEC(struct msg_record) batch;

static void
send_batch(const struct rtr_cache *c)
{
	if (batch.count > 0)
		channel_send(rde_link_channel(), MSG_RTR_RECORDS, c->id,
		    batch.items, batch.count * sizeof(*batch.items));
	batch.count = 0;
}

static void
take_report(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (p->session == RTR_UNSUPPORTED_VERSION &&
	    rtr_session_try_lower_version(c, p->version))
		return;
	rtr_session_note_error(c, "it reports: %s%s%.*s",
	    rtr_error_name(p->session), p->text.len > 0 ? ": " : "",
	    (int)p->text.len,
	    p->text.len > 0 ? (const char *)p->text.data : "");
	if (p->session == RTR_NO_DATA && c->state == RTR_STATE_QUERY_SENT)
		rtr_session_enter(c, RTR_STATE_IDLE, rtr_session_retry_time(c));
	else if (!rtr_session_try_lower_version(c, p->version))
		rtr_session_disconnect(c, (struct span){ 0 });
}

/*
 * Adopts the PDU's version. Returns false, after sending an Error Report, if
 * that version is not acceptable.
 */
static bool
check_version(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (c->version_agreed && p->version != c->version)
		rtr_session_send_error(c, RTR_UNEXPECTED_VERSION, p->whole,
		    "it has changed its version");
	else if (p->version > c->version)
		rtr_session_send_error(c, RTR_UNSUPPORTED_VERSION, p->whole,
		    "its version is higher than ours");
	else if (p->version < c->conf.min_version)
		rtr_session_send_error(c, RTR_UNSUPPORTED_VERSION, p->whole,
		    "its version is below min-version");
	if (c->conn == NULL)
		return false;
	c->version = p->version;
	return c->version_agreed = true;
}

/*
 * Returns false if the cache has changed its session id. All its data is then
 * dropped (RFC 8210 section 5.1).
 */
static bool
check_session(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (!c->has_serial || p->session == c->session)
		return true;
	rtr_session_send_error(c, RTR_CORRUPT_DATA, p->whole,
	    "it has changed its session id");
	rtr_session_drop_data(c);
	return false;
}

static void
take_notify(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (c->state == RTR_STATE_IDLE &&
	    (!c->has_serial || p->serial != c->serial))
		rtr_session_query(c);
	else if (c->state != RTR_STATE_IDLE)
		c->notified = true;
}

static void
take_response(struct rtr_cache *c, const struct rtr_pdu *p)
{
	rtr_session_tell_rde(c, MSG_RTR_BEGIN, !c->has_serial);
	c->session = p->session;
	c->has_serial = true;
	c->state = RTR_STATE_RECEIVING;
}

static void
take_reset(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (!c->has_serial) {
		rtr_session_send_error(c, RTR_CORRUPT_DATA, p->whole,
		    "it answers a Reset Query with Cache Reset");
		return;
	}
	c->has_serial = false;
	rtr_session_query(c);
}

static void
take_prefix(struct rtr_cache *c UNUSED, const struct rtr_pdu *p)
{
	VEC_PUSH(&batch,
	    (struct msg_record){ p->announces ? RECORD_ADD : RECORD_REMOVE,
		{ .prefix = p->prefix, .max_len = p->max_len, .as = p->as } });
}

static void
take_aspa(struct rtr_cache *c UNUSED, const struct rtr_pdu *p)
{
	struct msg_record m = { p->announces ? RECORD_REPLACE : RECORD_REMOVE,
		rpki_aspa_record(p->as, 0, p->af) };

	/*
	 * StayRTR 0.5 withdraws an ASPA's old provider list after announcing
	 * the new one.
	 */
	if (!p->announces && p->providers.len > 0)
		m.change = RECORD_RETIRE;
	VEC_PUSH(&batch, m);
	m.change = RECORD_ADD;
	for (struct cursor providers = cursor_on(p->providers);
	     p->announces && providers.left > 0;) {
		m.record.as = get32(&providers);
		VEC_PUSH(&batch, m);
	}
}

static void
take_end(struct rtr_cache *c, const struct rtr_pdu *p)
{
	static uint32_t last_tag;

	send_batch(c);
	c->tag = last_tag = last_tag % UINT32_MAX + 1;
	rtr_session_tell_rde(c, MSG_RTR_COMMIT, c->tag);
	c->serial = p->serial;
	c->intervals = p->intervals;
	c->state = RTR_STATE_APPLYING;
	event_del(c->timer);
}

static const struct {
	void (*take)(struct rtr_cache *, const struct rtr_pdu *);

	/*
	 * The PDU may come only in this state, or in any if this is RTR_STATES.
	 */
	enum rtr_state state;

	bool has_session;
} pdus[] = {
	[RTR_SERIAL_NOTIFY] = { take_notify, RTR_STATES, true },
	[RTR_CACHE_RESPONSE] = { take_response, RTR_STATE_QUERY_SENT, true },
	[RTR_CACHE_RESET] = { take_reset, RTR_STATE_QUERY_SENT, false },
	[RTR_IPV4_PREFIX] = { take_prefix, RTR_STATE_RECEIVING, false },
	[RTR_IPV6_PREFIX] = { take_prefix, RTR_STATE_RECEIVING, false },
	[RTR_ROUTER_KEY] = { NULL, RTR_STATE_RECEIVING, false },
	[RTR_ASPA] = { take_aspa, RTR_STATE_RECEIVING, false },
	[RTR_END_OF_DATA] = { take_end, RTR_STATE_RECEIVING, true },
};

static void
take(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (p->type == RTR_ERROR_REPORT) {
		/* An Error Report is never answered with an Error Report. */
		take_report(c, p);
	} else if (p->error != RTR_NO_ERROR) {
		rtr_session_send_error(c, p->error, p->whole, p->problem);
	} else if (p->type == RTR_SERIAL_NOTIFY && !c->version_agreed) {
		take_notify(c, p);
	} else if (!check_version(c, p) ||
	    (pdus[p->type].has_session && !check_session(c, p))) {
		return;
	} else if (pdus[p->type].state != RTR_STATES &&
	    pdus[p->type].state != c->state) {
		rtr_session_send_error(c, RTR_CORRUPT_DATA, p->whole,
		    "it sent a PDU that is unexpected in this state");
	} else if (pdus[p->type].take != NULL) {
		pdus[p->type].take(c, p);
	}
}

void
rtr_receive(struct conn *conn, struct cursor *stream)
{
	struct rtr_cache *c = conn->owner;
	struct rtr_pdu pdu;

	while (c->conn != NULL && rtr_get(stream, &pdu)) {
		take(c, &pdu);
		if (batch.count * sizeof(*batch.items) > CONN_READ_MAX)
			send_batch(c);
	}
	send_batch(c);
	if (c->state == RTR_STATE_RECEIVING)
		rtr_session_enter(c, RTR_STATE_RECEIVING, RESPONSE_TIMEOUT);
}

void
rtr_receive_discard(void)
{
	batch.count = 0;
}
