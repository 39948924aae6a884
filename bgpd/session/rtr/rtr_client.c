/*
 * Every connection begins with a Reset Query, so a cache that has restarted
 * needs no special care. What it gave before counts until that is answered in
 * full, or until it expires, and the RDE acts only on the difference.
 */
#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/session/io/interface_table.h"
#include "bgpd/session/io/saved_state_tx.h"
#include "bgpd/session/rde/deferral.h"
#include "bgpd/session/rde/rde_link.h"
#include "bgpd/session/rtr/rtr_client.h"

#define RESPONSE_TIMEOUT 60 /* seconds without progress */

/* While we have no data of a cache, it is tried at least this often, in
 * seconds. */
#define FIRST_DATA_RETRY 3
/* In seconds: the wait after a cache has used up the memory. */
#define SHED_FIRST 60U
#define SHED_MAX   86400U

struct rtr_cache {
	struct rtr_conf conf;
	struct conn *conn;
	struct event *timer; /* for the state; NULL in a free slot */
	struct event *expiry;
	enum rtr_state state;
	uint32_t reconnect_delay; /* seconds; it doubles with each failure */
	uint32_t shed_seconds;	  /* the last wait of rtr_client_shed() */

	uint8_t version;
	bool version_agreed; /* on the version */
	bool has_serial;     /* `session` and `serial` are this connection's */
	bool notified;	     /* of news, while a query was under way */
	uint16_t session;
	uint32_t serial;
	struct rtr_intervals intervals;

	uint32_t tag; /* of the commit that is yet to be answered */
	bool has_data;
	bool awaited;	  /* a deferral waits for its data */
	bool saved_as_up; /* as the parent was last told */
	uint32_t updated; /* in clock_seconds() */
	struct rtr_counts counts;
	char last_error[sizeof(((struct ctl_rtr *)0)->last_error)];
	struct log_limit log_limit;
};

static struct rtr_cache caches[RTR_CACHES_MAX];
static bool
    awaits_any_cache; /* for the deferral: we do not know which were up */
static VEC(struct msg_record) batch; /* of one read */

#define CACHE_FOREACH(c) \
	for (struct rtr_cache *c = caches; c < caches + RTR_CACHES_MAX; c++)

static struct addr
address_of(const struct rtr_cache *c)
{
	return prefix_addr(&c->conf.link.key.prefix);
}

static void
enter(struct rtr_cache *c, enum rtr_state state, uint32_t seconds)
{
	c->state = state;
	loop_after(c->timer, 1000ULL * seconds);
}

static void
tell_rde(const struct rtr_cache *c, uint16_t type, uint32_t value)
{
	channel_send(rde_link_channel(), type, c - caches, &value,
	    sizeof(value));
}

static void
send_batch(const struct rtr_cache *c)
{
	if (batch.count > 0)
		channel_send(rde_link_channel(), MSG_RTR_RECORDS, c - caches,
		    batch.items, batch.count * sizeof(*batch.items));
	batch.count = 0;
}

/* A cache that stays away is not logged again at each attempt. */
PRINTF_LIKE(2, 3)
static void
note_error(struct rtr_cache *c, const char *format, ...)
{
	char text[sizeof(c->last_error)];
	struct addr a = address_of(c);
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	if (strcmp(text, c->last_error) != 0 && log_allowed(&c->log_limit))
		log_warn("rtr %s: %s", ADDR_TEXT(&a), text);
	strlcpy(c->last_error, text, sizeof(c->last_error));
}

static bool
is_up(const struct rtr_cache *c)
{
	return c->awaited || (c->has_data && c->version_agreed);
}

static void
save_state(struct rtr_cache *c)
{
	if (c->saved_as_up == is_up(c))
		return;
	c->saved_as_up = is_up(c);
	saved_state_tx_send(&(struct peer_state){ c->conf.link.key,
	    c->conf.link.port,
	    .presence = is_up(c) ? PRESENCE_UP : PRESENCE_DOWN });
}

static void
set_awaited(struct rtr_cache *c, bool awaited)
{
	deferral_await(&c->awaited, awaited);
	save_state(c);
}

/* How long to wait before asking a cache that has had nothing to say. */
static uint32_t
retry_time(const struct rtr_cache *c)
{
	return c->has_data ? c->intervals.retry :
			     MIN(c->intervals.retry, FIRST_DATA_RETRY);
}

static void
disconnect(struct rtr_cache *c, struct span last_message)
{
	/* A new batch makes the RDE let go of the unfinished one. */
	if (c->state == RTR_STATE_RECEIVING)
		tell_rde(c, MSG_RTR_BEGIN, false);
	if (c->conn != NULL)
		conn_close_after(c->conn, last_message);
	c->conn = NULL;
	/* One that sends bad data is asked for it less and less often. */
	if (!c->version_agreed)
		c->reconnect_delay = MIN(c->reconnect_delay, retry_time(c));
	c->version_agreed = c->has_serial = c->notified = false;
	c->version = RTR_VERSION_MAX;
	batch.count = 0;
	enter(c, RTR_STATE_CLOSED, c->reconnect_delay);
	c->reconnect_delay = MIN(2 * c->reconnect_delay, c->intervals.retry);
	save_state(c);
}

static void
send_error(struct rtr_cache *c, enum rtr_error error, struct span pdu,
    const char *why)
{
	struct buf report = { 0 };

	note_error(c, "%s", why);
	rtr_put_error(&report, c->version, error, pdu, why);
	disconnect(c, buf_span(&report));
	buf_free(&report);
}

static void
drop_data(struct rtr_cache *c)
{
	tell_rde(c, MSG_RTR_DROP, 0);
	event_del(c->expiry);
	c->has_data = false;
	c->counts = (struct rtr_counts){ 0 };
	c->tag = 0;
	save_state(c);
}

void
rtr_client_shed(uint32_t id, const char *why)
{
	struct rtr_cache *c = &caches[id];

	if (c->timer == NULL)
		return;
	c->shed_seconds = MIN(MAX(2 * c->shed_seconds, SHED_FIRST), SHED_MAX);
	send_error(c, RTR_INTERNAL_ERROR, (struct span){ 0 }, why);
	enter(c, RTR_STATE_CLOSED, c->shed_seconds);
	drop_data(c);
	set_awaited(c, false);
}

static void
query(struct rtr_cache *c)
{
	struct buf pdu = { 0 };

	if (!outq_is_empty(&c->conn->queue)) {
		note_error(c, "it answers what it has not read");
		disconnect(c, (struct span){ 0 });
		return;
	}
	if (c->has_serial)
		rtr_put_serial_query(&pdu, c->version, c->session, c->serial);
	else
		rtr_put_reset_query(&pdu, c->version);
	conn_send(c->conn, buf_span(&pdu));
	buf_free(&pdu);
	c->notified = false;
	enter(c, RTR_STATE_QUERY_SENT, RESPONSE_TIMEOUT);
}

/*
 * RFC 8210 section 7: a cache that does not speak our version may say so, or
 * just close the connection. Returns false if no lower version is left to try.
 */
static bool
try_lower_version(struct rtr_cache *c, unsigned int at_most)
{
	uint8_t lower = MIN(at_most, c->version - 1U);
	uint32_t reconnect_delay = c->reconnect_delay;

	if (c->state != RTR_STATE_QUERY_SENT || c->version_agreed ||
	    c->version == 0 || lower < c->conf.min_version)
		return false;
	disconnect(c, (struct span){ 0 });
	c->version = lower;
	c->reconnect_delay = reconnect_delay;
	enter(c, RTR_STATE_CLOSED, 0);
	return true;
}

static void
take_report(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (p->session == RTR_UNSUPPORTED_VERSION &&
	    try_lower_version(c, p->version))
		return;
	note_error(c, "it reports: %s%s%.*s", rtr_error_name(p->session),
	    p->text.len > 0 ? ": " : "", (int)p->text.len,
	    p->text.len > 0 ? (const char *)p->text.data : "");
	if (p->session == RTR_NO_DATA && c->state == RTR_STATE_QUERY_SENT)
		enter(c, RTR_STATE_IDLE, retry_time(c));
	else if (!try_lower_version(c, p->version))
		disconnect(c, (struct span){ 0 });
}

static bool
check_version(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (c->version_agreed && p->version != c->version)
		send_error(c, RTR_UNEXPECTED_VERSION, p->whole,
		    "it has changed its version");
	else if (p->version > c->version)
		send_error(c, RTR_UNSUPPORTED_VERSION, p->whole,
		    "its version is higher than ours");
	else if (p->version < c->conf.min_version)
		send_error(c, RTR_UNSUPPORTED_VERSION, p->whole,
		    "its version is below min-version");
	if (c->conn == NULL)
		return false;
	c->version = p->version;
	return c->version_agreed = true;
}

/* Section 5.1 */
static bool
check_session(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (!c->has_serial || p->session == c->session)
		return true;
	send_error(c, RTR_CORRUPT_DATA, p->whole,
	    "it has changed its session id");
	drop_data(c);
	return false;
}

static void
take_notify(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (c->state == RTR_STATE_IDLE &&
	    (!c->has_serial || p->serial != c->serial))
		query(c);
	else if (c->state != RTR_STATE_IDLE)
		c->notified = true;
}

static void
take_response(struct rtr_cache *c, const struct rtr_pdu *p)
{
	tell_rde(c, MSG_RTR_BEGIN, !c->has_serial);
	c->session = p->session;
	c->has_serial = true;
	c->state = RTR_STATE_RECEIVING;
}

static void
take_reset(struct rtr_cache *c, const struct rtr_pdu *p)
{
	if (!c->has_serial) {
		send_error(c, RTR_CORRUPT_DATA, p->whole,
		    "it answers a Reset Query with Cache Reset");
		return;
	}
	c->has_serial = false;
	query(c);
}

static void
take_prefix(struct rtr_cache *c UNUSED, const struct rtr_pdu *p)
{
	VEC_PUSH(&batch,
	    (struct msg_record){ p->announces ? RECORD_ADD : RECORD_REMOVE,
		{ p->prefix, .max_len = p->max_len, .as = p->as } });
}

static void
take_aspa(struct rtr_cache *c UNUSED, const struct rtr_pdu *p)
{
	struct msg_record m = { p->announces ? RECORD_REPLACE : RECORD_REMOVE,
		{ set_customer(p->as), true, .af = p->af } };

	/* StayRTR 0.5 withdraws the old list after announcing the new. */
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
	tell_rde(c, MSG_RTR_COMMIT, c->tag);
	c->serial = p->serial;
	c->intervals = p->intervals;
	c->state = RTR_STATE_APPLYING;
	event_del(c->timer);
}

static const struct {
	void (*take)(struct rtr_cache *, const struct rtr_pdu *);
	enum rtr_state state; /* in which it may come; RTR_STATES for any */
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
		take_report(c, p); /* which is never answered with another */
	} else if (p->error != RTR_NO_ERROR) {
		send_error(c, p->error, p->whole, p->problem);
	} else if (p->type == RTR_SERIAL_NOTIFY && !c->version_agreed) {
		take_notify(c, p);
	} else if (!check_version(c, p) ||
	    (pdus[p->type].has_session && !check_session(c, p))) {
		return;
	} else if (pdus[p->type].state != RTR_STATES &&
	    pdus[p->type].state != c->state) {
		send_error(c, RTR_CORRUPT_DATA, p->whole,
		    "a PDU has come out of turn");
	} else if (pdus[p->type].take != NULL) {
		pdus[p->type].take(c, p);
	}
}

static void
on_stream(struct conn *conn, struct cursor *stream)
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
		enter(c, RTR_STATE_RECEIVING, RESPONSE_TIMEOUT);
}

static size_t
read_limit(struct conn *conn)
{
	bool full = channel_is_full(rde_link_channel());

	if (full)
		conn_pause(conn, true);
	return full ? 0 : CONN_READ_MAX;
}

void
rtr_client_resume_all(void)
{
	CACHE_FOREACH(c)
		if (c->state > RTR_STATE_CONNECTING)
			conn_pause(c->conn, false);
}

static void
on_connected(struct conn *conn)
{
	conn_keep_alive(conn);
	query(conn->owner);
}

static void
on_lost(struct conn *conn, int error)
{
	if (try_lower_version(conn->owner, RTR_VERSION_MAX))
		return;
	note_error(conn->owner, "%s",
	    error != 0 ? strerror(error) : "it has closed the connection");
	disconnect(conn->owner, (struct span){ 0 });
}

static void
start_connect(struct rtr_cache *c)
{
	static const struct conn_ops ops = { on_connected, on_lost, read_limit,
		.stream = on_stream };
	const struct neighbor_conf *link = &c->conf.link;
	struct addr to = address_of(c);

	if (link->unprotected[0] != '\0') {
		note_error(c, "%s", link->unprotected);
		return;
	}
	to.scope = interface_table_index(link->key.interface);
	c->conn = conn_connect(link, &to,
	    (struct conn_options){
		.abortive = link->ipsec.protocol != IPSEC_NONE },
	    &ops, c);
	/* The kernel's own attempts would soon be half a minute apart. */
	enter(c, RTR_STATE_CONNECTING,
	    c->has_data ? RESPONSE_TIMEOUT : 2 * FIRST_DATA_RETRY);
}

static void
on_timer(int fd UNUSED, short what UNUSED, void *arg)
{
	struct rtr_cache *c = arg;

	if (c->state == RTR_STATE_CLOSED) {
		start_connect(c);
	} else if (c->state == RTR_STATE_IDLE) {
		query(c);
	} else if (c->state == RTR_STATE_CONNECTING) {
		note_error(c, "it does not answer our attempts to connect");
		disconnect(c, (struct span){ 0 });
	} else if (!try_lower_version(c, RTR_VERSION_MAX)) {
		note_error(c, "it has not answered for %d seconds",
		    RESPONSE_TIMEOUT);
		disconnect(c, (struct span){ 0 });
	}
}

static void
on_expiry(int fd UNUSED, short what UNUSED, void *arg)
{
	struct rtr_cache *c = arg;

	note_error(c, "its data has expired, and is no longer used");
	if (c->has_serial)
		disconnect(c, (struct span){ 0 });
	drop_data(c);
}

static void
note_update(struct rtr_cache *c, const struct rtr_counts *counts)
{
	struct addr a = address_of(c);

	if (!c->has_data || c->last_error[0] != '\0')
		log_info("rtr %s: in step, with %u prefixes and %u providers",
		    ADDR_TEXT(&a), counts->ipv4 + counts->ipv6,
		    counts->providers);
	c->has_data = true;
	c->counts = *counts;
	c->updated = clock_seconds();
	c->reconnect_delay = 1;
	c->last_error[0] = '\0';
	loop_after(c->expiry, 1000ULL * c->intervals.expire);
	CACHE_FOREACH(other)
		if (other == c || awaits_any_cache)
			set_awaited(other, false);
	awaits_any_cache = false;
}

bool
rtr_client_on_result(struct imsg *msg)
{
	struct msg_rtr_result result;
	struct rtr_cache *c;

	if (!IMSG_GET(msg, &result) || msg->id >= RTR_CACHES_MAX ||
	    result.tag == 0)
		return false;
	if ((c = &caches[msg->id])->tag != result.tag)
		return true;
	c->tag = 0;
	if (result.error == RTR_NO_ERROR)
		note_update(c, &result.counts);
	if (c->state != RTR_STATE_APPLYING)
		return true;
	if (result.error == RTR_INTERNAL_ERROR)
		send_error(c, result.error, (struct span){ 0 },
		    "it has more records than we keep");
	else if (result.error != RTR_NO_ERROR)
		send_error(c, result.error, (struct span){ 0 },
		    rtr_error_name(result.error));
	else
		enter(c, RTR_STATE_IDLE,
		    c->notified ? 1 : c->intervals.refresh);
	return true;
}

static void
reconnect_now(struct rtr_cache *c)
{
	c->reconnect_delay = 0;
	disconnect(c, (struct span){ 0 });
	c->reconnect_delay = 1;
}

static void
release(struct rtr_cache *c)
{
	set_awaited(c, false);
	disconnect(c, (struct span){ 0 });
	event_free(c->timer);
	event_free(c->expiry);
	*c = (struct rtr_cache){ 0 };
}

static struct rtr_cache *
find_or_add(const struct config *config, const struct rtr_conf *conf)
{
	struct rtr_cache *spare = caches;

	CACHE_FOREACH(c) {
		if (c->timer == NULL)
			spare = c;
		else if (config_rtr(config, &c->conf.link.key,
			     c->conf.link.port) == &conf->link)
			return c;
	}
	spare->timer = loop_event(-1, 0, on_timer, spare);
	spare->expiry = loop_event(-1, 0, on_expiry, spare);
	spare->intervals = RTR_USUAL_INTERVALS;
	return spare;
}

static bool
connection_stays(const struct rtr_cache *c, const struct rtr_conf *conf)
{
	const struct neighbor_conf *was = &c->conf.link, *is = &conf->link;

	return c->conn != NULL && c->version >= conf->min_version &&
	    was->md5_serial == is->md5_serial && is->unprotected[0] == '\0' &&
	    memcmp(&was->ipsec, &is->ipsec, sizeof(is->ipsec)) == 0 &&
	    addr_equal(neighbor_local_address(was), neighbor_local_address(is));
}

void
rtr_client_configure(const struct config *config)
{
	CACHE_FOREACH(c) {
		if (c->timer != NULL &&
		    config_rtr(config, &c->conf.link.key, c->conf.link.port) ==
			NULL) {
			drop_data(c);
			release(c);
		}
	}
	VEC_FOREACH(conf, &config->caches) {
		struct rtr_cache *c = find_or_add(config, conf);

		if (!connection_stays(c, conf))
			reconnect_now(c);
		c->conf = *conf;
	}
}

void
rtr_client_close_all(void)
{
	CACHE_FOREACH(c)
		if (c->timer != NULL)
			release(c);
}

void
rtr_client_restart_all(void)
{
	CACHE_FOREACH(c) {
		if (c->timer == NULL)
			continue;
		set_awaited(c, is_up(c));
		if (c->conn != NULL || c->shed_seconds == 0)
			reconnect_now(c);
		drop_data(c);
	}
}

bool
rtr_client_restore(const struct peer_state *s)
{
	CACHE_FOREACH(c) {
		if (c->timer == NULL || c->conf.link.port != s->cache_port ||
		    memcmp(&c->conf.link.key, &s->key, sizeof(s->key)) != 0)
			continue;
		awaits_any_cache |= s->presence == PRESENCE_UNKNOWN;
		c->saved_as_up = true;
		set_awaited(c, s->presence != PRESENCE_DOWN);
		return true;
	}
	return false;
}

void
rtr_client_stop_awaiting(void)
{
	CACHE_FOREACH(c) {
		struct addr a = address_of(c);

		if (c->awaited)
			log_warn("no longer waiting for the data of rtr %s",
			    ADDR_TEXT(&a));
		set_awaited(c, false);
	}
	awaits_any_cache = false;
}

static void
describe(const struct rtr_cache *c, struct ctl_rtr *out)
{
	uint32_t age = c->has_data ? clock_seconds() - c->updated :
				     RTR_AGE_NEVER;

	*out = (struct ctl_rtr){ address_of(c), .port = c->conf.link.port,
		c->state, c->version, c->conf.min_version, c->session,
		c->serial, c->intervals, age, c->counts,
		.is_stale = age > c->intervals.refresh + RESPONSE_TIMEOUT,
		.is_awaited = c->awaited };
	if (c->conn != NULL)
		out->local = c->conn->local;
	strlcpy(out->descr, c->conf.link.descr, sizeof(out->descr));
	strlcpy(out->last_error, c->last_error, sizeof(out->last_error));
}

bool
rtr_client_describe(size_t *position, struct ctl_rtr *out)
{
	while (*position < RTR_CACHES_MAX) {
		const struct rtr_cache *c =
		    &caches[RTR_CACHES_MAX - ++*position];

		if (c->timer != NULL) {
			describe(c, out);
			return true;
		}
	}
	return false;
}

void
rtr_client_show(struct client *client, const struct ctl_request *request UNUSED)
{
	struct ctl_rtr out;

	for (size_t i = 0; rtr_client_describe(&i, &out);)
		channel_send(client_channel(client), CTL_RTR, 0, &out,
		    sizeof(out));
	client_done(client);
}
