/*
 * Every connection begins with a Reset Query, so a cache that has restarted
 * needs no special care. The cache's earlier data stays in use until that query
 * is answered in full, or until the data expires. The RDE acts only on the
 * difference.
 */
#include "common/clock.h"
#include "common/loop.h"
#include "bgpd/session/io/interface_table.h"
#include "bgpd/session/io/saved_state_tx.h"
#include "bgpd/session/rde/deferral.h"
#include "bgpd/session/rde/rde_link.h"
#include "bgpd/session/rtr/rtr_receive.h"
#include "bgpd/session/rtr/rtr_session.h"

/*
 * While we have no data from a cache, we try it at least this often, in
 * seconds.
 */
#define FIRST_DATA_RETRY 3
/*
 * After a cache has used up the memory we wait SHED_FIRST seconds, and twice as
 * long each further time, up to SHED_MAX.
 */
#define SHED_FIRST 60U
#define SHED_MAX   86400U

void
rtr_session_enter(struct rtr_cache *c, enum rtr_state state, uint32_t seconds)
{
	c->state = state;
	loop_after(c->timer, 1000ULL * seconds);
}

void
rtr_session_tell_rde(const struct rtr_cache *c, uint16_t type, uint32_t value)
{
	channel_send(rde_link_channel(), type, c->id, &value, sizeof(value));
}

/* A cache that stays unreachable is not logged again at each attempt. */
void
rtr_session_note_error(struct rtr_cache *c, const char *format, ...)
{
	char text[sizeof(c->last_error)];
	struct addr a = rtr_session_address(c);
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (strcmp(text, c->last_error) != 0 && log_allowed(&c->log_limit))
		log_warn("rtr %s: %s", ADDR_TEXT(&a), text);
	strlcpy(c->last_error, text, sizeof(c->last_error));
}

bool
rtr_session_is_up(const struct rtr_cache *c)
{
	return c->awaited || (c->has_data && c->version_agreed);
}

/* Tells the parent if the cache has come up or gone down. */
static void
save_state(struct rtr_cache *c)
{
	if (c->saved_as_up == rtr_session_is_up(c))
		return;
	c->saved_as_up = rtr_session_is_up(c);
	saved_state_tx_send(&(struct saved_neighbor){ c->conf.link.key,
	    c->conf.link.port,
	    .saved_session = rtr_session_is_up(c) ? SAVED_SESSION_UP :
						    SAVED_SESSION_DOWN });
}

void
rtr_session_set_awaited(struct rtr_cache *c, bool awaited)
{
	deferral_await(&c->awaited, awaited);
	save_state(c);
}

uint32_t
rtr_session_retry_time(const struct rtr_cache *c)
{
	return c->has_data ? c->intervals.retry :
			     MIN(c->intervals.retry, FIRST_DATA_RETRY);
}

void
rtr_session_disconnect(struct rtr_cache *c, struct span last_message)
{
	/* Beginning a new batch makes the RDE discard the unfinished one. */
	if (c->state == RTR_STATE_RECEIVING)
		rtr_session_tell_rde(c, MSG_RTR_BEGIN, false);
	if (c->conn != NULL)
		conn_close_after(c->conn, last_message);
	c->conn = NULL;
	/*
	 * The delay stays short only for a cache that has not answered. A cache
	 * that sends bad data is asked less and less often.
	 */
	if (!c->version_agreed)
		c->reconnect_delay = MIN(c->reconnect_delay,
		    rtr_session_retry_time(c));
	c->version_agreed = c->has_serial = c->notified = false;
	c->version = RTR_VERSION_MAX;
	rtr_receive_discard();
	rtr_session_enter(c, RTR_STATE_CLOSED, c->reconnect_delay);
	c->reconnect_delay = MIN(2 * c->reconnect_delay, c->intervals.retry);
	save_state(c);
}

void
rtr_session_send_error(struct rtr_cache *c, enum rtr_error error,
    struct span pdu, const char *why)
{
	struct buf report = { 0 };

	rtr_session_note_error(c, "%s", why);
	rtr_put_error(&report, c->version, error, pdu, why);
	rtr_session_disconnect(c, buf_span(&report));
	buf_free(&report);
}

void
rtr_session_drop_data(struct rtr_cache *c)
{
	rtr_session_tell_rde(c, MSG_RTR_DROP, 0);
	event_del(c->expiry);
	c->has_data = false;
	c->counts = (struct rtr_counts){ 0 };
	c->tag = 0;
	save_state(c);
}

void
rtr_session_shed(struct rtr_cache *c, const char *why)
{
	c->shed_seconds = MIN(MAX(2 * c->shed_seconds, SHED_FIRST), SHED_MAX);
	rtr_session_send_error(c, RTR_INTERNAL_ERROR, (struct span){ 0 }, why);
	rtr_session_enter(c, RTR_STATE_CLOSED, c->shed_seconds);
	rtr_session_drop_data(c);
	rtr_session_set_awaited(c, false);
}

void
rtr_session_query(struct rtr_cache *c)
{
	struct buf pdu = { 0 };

	if (!outq_is_empty(&c->conn->queue)) {
		rtr_session_note_error(c,
		    "it answers queries that it has not read");
		rtr_session_disconnect(c, (struct span){ 0 });
		return;
	}
	if (c->has_serial)
		rtr_put_serial_query(&pdu, c->version, c->session, c->serial);
	else
		rtr_put_reset_query(&pdu, c->version);
	conn_send(c->conn, buf_span(&pdu));
	buf_free(&pdu);
	c->notified = false;
	rtr_session_enter(c, RTR_STATE_QUERY_SENT, RESPONSE_TIMEOUT);
}

/*
 * A cache that does not speak our version may say so, or may just close the
 * connection (RFC 8210 section 7).
 */
bool
rtr_session_try_lower_version(struct rtr_cache *c, unsigned int at_most)
{
	uint8_t lower = MIN(at_most, c->version - 1U);
	uint32_t reconnect_delay = c->reconnect_delay;

	if (c->state != RTR_STATE_QUERY_SENT || c->version_agreed ||
	    c->version == 0 || lower < c->conf.min_version)
		return false;
	rtr_session_disconnect(c, (struct span){ 0 });
	c->version = lower;
	c->reconnect_delay = reconnect_delay;
	rtr_session_enter(c, RTR_STATE_CLOSED, 0);
	return true;
}

/* Stops reading from a cache while the channel to the RDE is full. */
static size_t
read_limit(struct conn *conn)
{
	bool full = channel_is_full(rde_link_channel());

	if (full)
		conn_pause(conn, true);
	return full ? 0 : CONN_READ_MAX;
}

static void
on_connected(struct conn *conn)
{
	conn_keep_alive(conn);
	rtr_session_query(conn->owner);
}

static void
on_lost(struct conn *conn, int error)
{
	if (rtr_session_try_lower_version(conn->owner, RTR_VERSION_MAX))
		return;
	rtr_session_note_error(conn->owner, "%s",
	    error != 0 ? strerror(error) : "it has closed the connection");
	rtr_session_disconnect(conn->owner, (struct span){ 0 });
}

static void
start_connect(struct rtr_cache *c)
{
	static const struct conn_ops ops = { on_connected, on_lost, read_limit,
		.stream = rtr_receive };
	const struct neighbor_conf *link = &c->conf.link;
	struct addr to = rtr_session_address(c);

	if (link->auth_error[0] != '\0') {
		rtr_session_note_error(c, "%s", link->auth_error);
		return;
	}
	to.scope = interface_table_index(link->key.interface);
	c->conn = conn_connect(link, &to,
	    (struct conn_options){
		.abortive = link->ipsec.protocol != IPSEC_NONE },
	    &ops, c);
	/*
	 * While we have no data from the cache, we give up a connect early and
	 * start another, since the kernel's own SYN retries would soon be half
	 * a minute apart.
	 */
	rtr_session_enter(c, RTR_STATE_CONNECTING,
	    c->has_data ? RESPONSE_TIMEOUT : 2 * FIRST_DATA_RETRY);
}

static void
on_timer(int fd UNUSED, short what UNUSED, void *arg)
{
	struct rtr_cache *c = arg;

	if (c->state == RTR_STATE_CLOSED) {
		start_connect(c);
	} else if (c->state == RTR_STATE_IDLE) {
		rtr_session_query(c);
	} else if (c->state == RTR_STATE_CONNECTING) {
		rtr_session_note_error(c,
		    "it does not answer our attempts to connect");
		rtr_session_disconnect(c, (struct span){ 0 });
	} else if (!rtr_session_try_lower_version(c, RTR_VERSION_MAX)) {
		rtr_session_note_error(c, "it has not answered for %d seconds",
		    RESPONSE_TIMEOUT);
		rtr_session_disconnect(c, (struct span){ 0 });
	}
}

static void
on_expiry(int fd UNUSED, short what UNUSED, void *arg)
{
	struct rtr_cache *c = arg;

	rtr_session_note_error(c,
	    "its data has expired, and is no longer used");
	if (c->has_serial)
		rtr_session_disconnect(c, (struct span){ 0 });
	rtr_session_drop_data(c);
}

void
rtr_session_note_update(struct rtr_cache *c, const struct rtr_counts *counts)
{
	struct addr a = rtr_session_address(c);

	if (!c->has_data || c->last_error[0] != '\0')
		log_info(
		    "rtr %s: synchronized, with %u prefixes and %u providers",
		    ADDR_TEXT(&a), counts->ipv4 + counts->ipv6,
		    counts->providers);
	c->has_data = true;
	c->counts = *counts;
	c->updated = clock_seconds();
	c->reconnect_delay = 1;
	c->last_error[0] = '\0';
	loop_after(c->expiry, 1000ULL * c->intervals.expire);
}

void
rtr_session_reconnect_now(struct rtr_cache *c)
{
	c->reconnect_delay = 0;
	rtr_session_disconnect(c, (struct span){ 0 });
	c->reconnect_delay = 1;
}

void
rtr_session_release(struct rtr_cache *c)
{
	rtr_session_set_awaited(c, false);
	rtr_session_disconnect(c, (struct span){ 0 });
	event_free(c->timer);
	event_free(c->expiry);
	*c = (struct rtr_cache){ 0 };
}

void
rtr_session_finish_update(struct rtr_cache *c, enum rtr_error error)
{
	if (c->state != RTR_STATE_APPLYING)
		return;
	if (error == RTR_INTERNAL_ERROR)
		rtr_session_send_error(c, error, (struct span){ 0 },
		    "it has more records than we keep");
	else if (error != RTR_NO_ERROR)
		rtr_session_send_error(c, error, (struct span){ 0 },
		    rtr_error_name(error));
	else
		rtr_session_enter(c, RTR_STATE_IDLE,
		    c->notified ? 1 : c->intervals.refresh);
}

void
rtr_session_init(struct rtr_cache *c, uint32_t id)
{
	c->id = id;
	c->timer = loop_event(-1, 0, on_timer, c);
	c->expiry = loop_event(-1, 0, on_expiry, c);
	c->intervals = RTR_DEFAULT_INTERVALS;
}
