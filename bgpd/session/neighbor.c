#include <stdio.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/session/links.h"
#include "bgpd/session/neighbor.h"

bool
neighbor_is_template(const struct neighbor *n)
{
	return n->key.prefix.len < 8 * af_size(n->key.prefix.af);
}

bool
neighbor_is_connected(const struct neighbor *n)
{
	return n->fsm.sides[fsm_leading_side(&n->fsm)].phase > PHASE_DIALING;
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

void
neighbor_log(const struct neighbor *n, int priority, const char *fmt, ...)
{
	struct buf text = { 0 };
	va_list ap;

	va_start(ap, fmt);
	buf_vprintf(&text, fmt, ap);
	va_end(ap);
	log_at(priority, "neighbor %s: %s", neighbor_label(n).s,
	    buf_string(&text));
	buf_free(&text);
}

void
neighbor_note_error(struct neighbor *n, const char *text)
{
	strlcpy(n->history.error, text, sizeof(n->history.error));
	n->history.error_at = clock_ms();
}

int
neighbor_ttl(const struct neighbor *n, uint32_t remote_as)
{
	if (n->conf.multihop != 0)
		return (int)n->conf.multihop;
	return remote_as != 0 && remote_as != n->conf.local_as;
}

/* Queues one message of our own, and frees it. */
static void
send_message(struct neighbor *n, enum side side, enum message_type type,
    struct buf *message)
{
	conn_send(n->conns[side], buf_span(message));
	n->history.messages_out[type]++;
	buf_free(message);
}

static void
dial(struct neighbor *n)
{
	struct addr to = prefix_addr(&n->key.prefix);

	if (addr_is_link_local(&to))
		to.scope = links_index(n->key.interface);
	n->conns[SIDE_OUT] = conn_dial(&n->conf, &to,
	    neighbor_ttl(n, n->conf.remote_as), &receive_conn_ops, n);
}

static void
send_open(struct neighbor *n, enum side side)
{
	struct open *ours = &n->handshakes[side].ours;
	struct buf message = { 0 };

	/* RFC 8654 section 4: to announce it is to take them from anybody. */
	if (open_has(ours, CAP_EXTENDED_MESSAGE))
		n->conns[side]->message_max = BGP_EXTENDED_MAX;
	open_put(&message, ours);
	send_message(n, side, BGP_OPEN, &message);
}

/* Whatever is still waiting to be written will do as well as a KEEPALIVE. */
static void
send_keepalive(struct neighbor *n, enum side side)
{
	struct buf message = { 0 };

	if (n->session.id != 0 && !outq_is_empty(&n->conns[side]->queue))
		return;
	message_put_keepalive(&message);
	send_message(n, side, BGP_KEEPALIVE, &message);
}

static void
session_up(struct neighbor *n, enum side side)
{
	const struct handshake *h = &n->handshakes[side];
	struct conn *conn = n->conns[side];
	bool extended = h->terms.capabilities & CAP_BIT(CAP_EXTENDED_MESSAGE);
	struct msg_session about = { .neighbor = n->conf.key,
		.remote = conn->remote,
		.remote_as = open_as(&h->theirs),
		.local_as = n->conf.local_as,
		.bgpid = h->theirs.bgpid,
		.families = h->terms.families,
		.as4 = (h->terms.capabilities & CAP_BIT(CAP_AS4)) != 0,
		.message_max = extended ? BGP_EXTENDED_MAX : BGP_MESSAGE_MAX };

	links_describe(&about, &conn->local, &n->conf);
	relay_up(&n->session, conn, &about);
	conn->patient = true;
	n->history.updown_at = clock_ms();
	if (about.families == 0)
		neighbor_log(n, LOG_WARNING,
		    "we have no address family in common; no route will pass");
}

static void
session_down(struct neighbor *n)
{
	relay_down(&n->session);
	n->fall_back = false;
	n->history.updown_at = clock_ms();
}

/* Without a reason it only settles a collision, which is no error. */
static void
close_conn(struct neighbor *n, enum side side, const struct notification *sent)
{
	conn_close(n->conns[side], sent);
	n->conns[side] = NULL;
	if (sent->code == 0)
		return;
	n->history.messages_out[BGP_NOTIFICATION]++;
	if (sent->reason == NULL) {
		neighbor_log(
		    n, LOG_DEBUG, "sent \"%s\"", NOTIFICATION_NAME(sent));
		return;
	}
	n->history.sent = notification_name(sent);
	neighbor_note_error(n, sent->reason);
	neighbor_log(n, LOG_WARNING, "sent notification: %s: %s",
	    n->history.sent.s, sent->reason);
}

static void
refuse(struct neighbor *n, int fd, const struct notification *sent)
{
	static struct log_limit limit;

	conn_refuse(fd, sent);
	if (log_allowed(&limit))
		neighbor_log(n, LOG_INFO, "connection refused in state %s",
		    state_name(fsm_state(&n->fsm)));
}

/* What a new connection will offer is settled before either side speaks. */
static void
prepare_handshake(struct neighbor *n, enum side side)
{
	n->unreachable = false;
	n->handshakes[side] = (struct handshake){ .ours = n->offer };
	if (n->fall_back)
		negotiate_fall_back(&n->handshakes[side].ours);
}

static void
perform(struct neighbor *n, const struct fsm_action *action, int incoming)
{
	switch (action->type) {
	case DO_DIAL:
		prepare_handshake(n, SIDE_OUT);
		dial(n);
		break;
	case DO_ACCEPT:
		prepare_handshake(n, SIDE_IN);
		n->conns[SIDE_IN] = conn_adopt(incoming,
		    neighbor_ttl(n, n->conf.remote_as), &receive_conn_ops, n);
		break;
	case DO_REFUSE:
		refuse(n, incoming, &action->notification);
		break;
	case DO_SEND_OPEN:
		send_open(n, action->side);
		break;
	case DO_SEND_KEEPALIVE:
		send_keepalive(n, action->side);
		break;
	case DO_SESSION_UP:
		session_up(n, action->side);
		break;
	case DO_SESSION_DOWN:
		session_down(n);
		break;
	case DO_CLOSE:
		close_conn(n, action->side, &action->notification);
		break;
	}
}

/* Traffic only postpones deadlines, so the timer is left to fire early. */
static void
arm_timer(struct neighbor *n, uint64_t now)
{
	uint64_t due = fsm_deadline(&n->fsm);

	if (due == 0 || (n->timer_due != 0 && n->timer_due <= due))
		return;
	n->timer_due = due;
	loop_after(n->timer, due > now ? due - now : 0);
}

static void
run(struct neighbor *n, const struct fsm_event *event, int incoming)
{
	uint64_t now = clock_ms();
	enum state before = fsm_state(&n->fsm);
	struct fsm_actions actions = fsm_step(&n->fsm, event, now);
	enum state after = fsm_state(&n->fsm);

	for (size_t i = 0; i < actions.count; i++)
		perform(n, &actions.items[i], incoming);
	arm_timer(n, now);
	if (after != before)
		neighbor_log(n,
		    MAX(before, after) == STATE_ESTABLISHED ? LOG_INFO :
							      LOG_DEBUG,
		    "state change %s -> %s", state_name(before),
		    state_name(after));
}

void
neighbor_step(struct neighbor *n, struct fsm_event event)
{
	run(n, &event, -1);
}

void
neighbor_accept(struct neighbor *n, int fd)
{
	run(n, &(struct fsm_event){ .type = FSM_INCOMING }, fd);
}

static void
tell(struct neighbor *n, enum fsm_event_type type)
{
	neighbor_step(n, (struct fsm_event){ .type = type });
}

static void
on_timer(int fd UNUSED, short what UNUSED, void *arg)
{
	struct neighbor *n = arg;

	n->timer_due = 0;
	tell(n, FSM_TICK);
}

/* FSM_STOP or FSM_RESET. `words` are for them, and `why` is for us. */
static void
cease(struct neighbor *n, enum fsm_event_type type, enum cease_reason subcode,
    const char *words, const char *why)
{
	struct buf data = { 0 };

	notification_put_shutdown_text(&data, words);
	n->fall_back = false;
	neighbor_step(n,
	    (struct fsm_event){ type,
		.notification = { ERR_CEASE, subcode, buf_span(&data), why } });
	buf_free(&data);
}

/* Is an interface that it needs not there? If so, says which. */
static bool
lacks_interface(const struct neighbor *n, char *why, size_t size)
{
	const char *scope = n->key.interface, *depend = n->conf.depend_on;

	if (scope[0] != '\0' && links_index(scope) == 0)
		snprintf(why, size, "there is no interface %s", scope);
	else if (depend[0] != '\0' && !links_usable(depend))
		snprintf(why, size, "it depends on %s, which is down", depend);
	else
		return false;
	return true;
}

void
neighbor_review(struct neighbor *n)
{
	char why[64];

	if (neighbor_is_template(n))
		return;
	if (n->down) {
		cease(n, FSM_STOP, CEASE_SHUTDOWN, n->down_reason,
		    "we shut the session down");
	} else if (lacks_interface(n, why, sizeof(why))) {
		cease(n, FSM_STOP, CEASE_SHUTDOWN, "", why);
		if (strcmp(n->history.error, why) != 0)
			neighbor_note_error(n, why);
	} else if (!n->fsm.started || n->unreachable) {
		tell(n, FSM_START);
	}
}

static void
set_down(struct neighbor *n, bool down, const char *reason)
{
	n->down = down;
	strlcpy(n->down_reason, down ? reason : "", sizeof(n->down_reason));
}

void
neighbor_up(struct neighbor *n)
{
	set_down(n, false, "");
	tell(n, FSM_PARDON);
	neighbor_review(n);
	if (n->fsm.started)
		tell(n, FSM_START);
}

void
neighbor_down(struct neighbor *n, const char *reason)
{
	set_down(n, true, reason);
	neighbor_review(n);
}

void
neighbor_clear(struct neighbor *n, const char *reason)
{
	tell(n, FSM_PARDON);
	cease(n, FSM_RESET, CEASE_RESET, reason, "we reset the session");
}

const char *
neighbor_refresh(struct neighbor *n)
{
	enum side side = fsm_leading_side(&n->fsm);
	const struct handshake *h = &n->handshakes[side];

	if (n->session.id == 0)
		return "the session is not established";
	if (!open_has(&h->theirs, CAP_REFRESH))
		return "it did not announce the route refresh capability";
	for (int id = 0; id < FAMILY_COUNT; id++) {
		struct buf message = { 0 };

		if ((h->terms.families & FAMILY_BIT(id)) == 0)
			continue;
		message_put_refresh(&message, &families[id]);
		send_message(n, side, BGP_ROUTE_REFRESH, &message);
	}
	return NULL;
}

static void
adopt_settings(struct neighbor *n, const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	if (conf->down != n->conf.down ||
	    strcmp(conf->down_reason, n->conf.down_reason) != 0)
		set_down(n, conf->down, conf->down_reason);
	n->conf = *conf;
	n->cloned = prefix_compare(&n->key.prefix, &conf->key.prefix) != 0;
	n->offer = negotiate_offer(conf, global);
	n->fsm.settings = (struct fsm_settings){ conf->connect_retry,
		conf->idle_hold, conf->delay_open, conf->passive || n->cloned };
}

/* Would an OPEN that we took under the old settings be refused now? */
static bool
regrets_open(const struct neighbor *n)
{
	struct refusal refusal = { 0 };
	bool regrets = false;

	for (int side = 0; side < SIDE_COUNT; side++)
		if (n->fsm.sides[side].phase >= PHASE_OPENCONFIRM)
			regrets |= !negotiate_accept(&n->conf, &n->offer,
			    &n->handshakes[side].theirs, &refusal);
	negotiate_free_refusal(&refusal);
	return regrets;
}

void
neighbor_configure(struct neighbor *n, const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	bool reset = negotiate_changes(&n->conf, &n->offer, conf, global);
	bool new_limits = conf->max_prefix != n->conf.max_prefix ||
	    conf->max_prefix_out != n->conf.max_prefix_out;

	/* Without a session, these are worth a new attempt at once. */
	if (!neighbor_is_connected(n))
		reset |= conf->remote_as != n->conf.remote_as ||
		    conf->passive != n->conf.passive ||
		    (new_limits && n->fsm.barred);
	adopt_settings(n, conf, global);
	if (new_limits)
		tell(n, FSM_PARDON);
	if (!n->down && (reset || regrets_open(n)))
		cease(n, FSM_RESET, CEASE_CONFIG_CHANGE, "",
		    "we changed our configuration");
	neighbor_review(n);
}

struct neighbor *
neighbor_new(const struct neighbor_key *key, const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	struct neighbor *n = xcalloc(1, sizeof(*n));

	n->key = *key;
	n->fsm.seed = arc4random();
	n->timer = loop_event(-1, 0, on_timer, n);
	adopt_settings(n, conf, global);
	return n;
}

void
neighbor_free(struct neighbor *n, enum cease_reason subcode)
{
	cease(n, FSM_STOP, subcode, "",
	    subcode == CEASE_SHUTDOWN ? "the daemon is stopping" :
					"it is no longer configured");
	event_free(n->timer);
	free(n);
}
