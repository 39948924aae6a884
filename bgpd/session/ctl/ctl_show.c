#include "common/clock.h"
#include "bgpd/ctl_commands.h"
#include "bgpd/session/bgp/conn_auth.h"
#include "bgpd/session/bgp/neighbor_select.h"
#include "bgpd/session/ctl/ctl_neighbor.h"
#include "bgpd/session/ctl/ctl_show.h"
#include "bgpd/session/ctl/ctl_status.h"
#include "bgpd/session/ctl/metrics.h"
#include "bgpd/session/observe/diag_rx.h"
#include "bgpd/session/observe/malformed.h"
#include "bgpd/session/observe/monitor.h"
#include "bgpd/session/rtr/rtr_client.h"

static struct ctl_capabilities
summarize(const struct open *o)
{
	struct ctl_capabilities c = { .families = o->families,
		.ipv6_nexthops = o->ipv6_nexthops,
		.add_path_receive = o->add_path_receive,
		.add_path_send = o->add_path_send,
		.restart = o->restart,
		.role = o->role,
		.version_len = o->version_len };

	for (int cap = 0; cap < CAP_COUNT; cap++)
		if (open_has(o, cap))
			setbit(c.codes, capability_defs[cap].code);
	memcpy(c.version, o->version, o->version_len);
	return c;
}

/*
 * Describes the negotiated capabilities for bgpctl, as if one OPEN of ours had
 * announced just those. The graceful restart values are those that the neighbor
 * has announced.
 */
static struct ctl_capabilities
summarize_negotiated(const struct handshake *h)
{
	const struct negotiated_caps *t = &h->negotiated;
	struct open o = { .capabilities = t->capabilities,
		.families = t->families,
		.ipv6_nexthops = t->ipv6_nexthops,
		.add_path_receive = t->add_path[INBOUND] & t->families,
		.add_path_send = t->add_path[OUTBOUND] & t->families,
		.restart = h->theirs.restart,
		.role = negotiated_has(t, CAP_ROLE) ? h->ours.role :
						      ROLE_NONE };

	o.restart.families &= t->families;
	o.restart.notification = t->graceful_notification;
	return summarize(&o);
}

static void
describe_settings(struct ctl_neighbor *r, const struct neighbor *n)
{
	const struct neighbor_conf *conf = &n->conf;

	r->address = n->key.prefix;
	r->is_template = neighbor_is_template(n);
	r->is_cloned = n->cloned;
	r->is_passive = n->fsm.settings.passive;
	r->is_down = n->down;
	strlcpy(r->interface, n->key.interface, sizeof(r->interface));
	strlcpy(r->descr, conf->descr, sizeof(r->descr));
	strlcpy(r->group, conf->group, sizeof(r->group));
	strlcpy(r->down_reason, n->down_reason, sizeof(r->down_reason));
	r->remote_as = conf->remote_as != 0 ?
	    conf->remote_as :
	    open_as(&n->history.handshake.theirs);
	r->local_as = conf->local_as;
	r->is_ebgp = r->remote_as != r->local_as;
	r->config_holdtime = conf->holdtime;
	r->min_holdtime = conf->min_holdtime;
	r->multihop = conf->multihop;
	r->is_reflector_client = conf->reflector_client && !r->is_ebgp;
	r->ttl_security = conf->ttl_security;
	r->role = conf->role;
	r->graceful_shutdown = conf->graceful_shutdown;
	r->has_md5 = conf->md5_serial != 0;
	strlcpy(r->ipsec, conn_auth_ipsec_name(conf), sizeof(r->ipsec));
	r->advertisement_interval = conf->advertisement_interval;
	r->origination_interval = conf->origination_interval;
	r->sends_capabilities = conf->capabilities != 0;
	r->max_prefix = conf->max_prefix;
	r->max_prefix_restart = conf->max_prefix_restart;
	r->max_prefix_out = conf->max_prefix_out;
	r->max_prefix_out_restart = conf->max_prefix_out_restart;
}

/* Returns the words that follow "Waiting for" in `show neighbor`. */
static const char *
waiting_for(const struct neighbor *n, enum state state)
{
	static const char *const awaited[STATE_COUNT] = {
		[STATE_IDLE] = "the idle hold time to pass",
		[STATE_CONNECT] = "them to answer our connection",
		[STATE_ACTIVE] = "the next attempt to connect",
		[STATE_OPENSENT] = "their OPEN",
		[STATE_OPENCONFIRM] = "them to accept our OPEN",
		[STATE_ESTABLISHED] = "",
	};

	if (n->down)
		return "the operator to bring it up";
	if (n->conf.auth_error[0] != '\0')
		return "a reload that can install its keys";
	if (neighbor_is_template(n) ||
	    (state == STATE_ACTIVE && n->fsm.settings.passive &&
		!neighbor_is_connected(n)))
		return "them to connect";
	if (!n->fsm.started)
		return "its interface";
	if (n->fsm.held_idle && n->fsm.idle_hold_due == 0)
		return "the operator to clear it";
	if (state < STATE_OPENSENT && neighbor_is_connected(n))
		return awaited[STATE_OPENSENT];
	return awaited[state];
}

static void
describe_session(struct ctl_neighbor *r, const struct neighbor *n)
{
	enum conn_dir dir = fsm_leading_dir(&n->fsm);
	const struct handshake *h = &n->handshakes[dir];
	const struct conn *conn = n->conns[dir];

	r->state = fsm_state(&n->fsm);
	r->routes = n->session.stats;
	r->bgpid = n->history.handshake.theirs.bgpid;
	r->local = summarize(conn != NULL ? &h->ours : &n->local_open);
	r->remote = summarize(r->state >= STATE_OPENCONFIRM ?
		&h->theirs :
		&n->history.last_open);
	r->remote.version_len = n->history.version_len;
	memcpy(r->remote.version, n->history.version, n->history.version_len);
	r->diagnostics = diag_rx_counts(n);
	strlcpy(r->waiting_for, waiting_for(n, r->state),
	    sizeof(r->waiting_for));
	strlcpy(r->hint, conn_auth_hint(n), sizeof(r->hint));
	r->holdtime = n->conf.holdtime;
	if (r->state >= STATE_OPENCONFIRM) {
		r->negotiated = summarize_negotiated(h);
		r->holdtime = h->negotiated.holdtime;
	}
	r->keepalive = r->holdtime / 3;
	if (conn == NULL || !neighbor_is_connected(n))
		return;
	r->local_addr = conn->local;
	r->local_port = conn->local_port;
	r->remote_port = conn->remote_port;
	r->queued = outq_messages(&conn->queue);
}

static uint32_t
seconds_since(uint64_t then, uint64_t now)
{
	return then != 0 ? (now - then) / 1000 : NEVER;
}

static void
describe_history(struct ctl_neighbor *r, const struct history *h, uint64_t now)
{
	memcpy(r->messages_in, h->messages_in, sizeof(r->messages_in));
	memcpy(r->messages_out, h->messages_out, sizeof(r->messages_out));
	r->established = h->established;
	r->dropped = h->dropped;
	r->changes = h->changes;
	r->has_remote = h->has_last_open;
	r->unsupported = h->unsupported;
	r->last_updown = seconds_since(h->updown_at, now);
	r->last_read = seconds_since(h->read_at, now);
	r->last_write = seconds_since(h->write_at, now);
	r->last_error_age = seconds_since(h->error_at, now);
	strlcpy(r->last_error, h->error, sizeof(r->last_error));
	strlcpy(r->last_error_sent, h->sent.s, sizeof(r->last_error_sent));
	strlcpy(r->last_error_received, h->received.s,
	    sizeof(r->last_error_received));
	strlcpy(r->last_drop, h->drop, sizeof(r->last_drop));
	r->shutdown_is_last_error = h->shutdown_is_error;
	r->shutdown_len = h->shutdown_len;
	memcpy(r->shutdown_text, h->shutdown_text, h->shutdown_len);
}

static void
describe_timers(struct ctl_neighbor *r, const struct fsm *fsm, uint64_t now)
{
	for (int timer = 0; timer < TIMER_COUNT; timer++) {
		uint64_t due = fsm_timer_due(fsm, timer);

		r->timer_due[timer] = due != 0 ?
		    howmany(MAX(due, now) - now, 1000) :
		    NEVER;
		r->timer_interval[timer] = fsm_timer_interval(fsm, timer);
	}
}

static void
send_record(struct client *client, const struct neighbor *n)
{
	uint64_t now = clock_ms();
	struct ctl_neighbor r;

	memset(&r, 0, sizeof(r));
	describe_settings(&r, n);
	describe_session(&r, n);
	describe_history(&r, &n->history, now);
	describe_timers(&r, &n->fsm, now);
	r.restart_due = n->gr_helper.retained_id != 0 ?
	    howmany(MAX(n->gr_helper.until, now) - now, 1000) :
	    NEVER;
	channel_send(client_channel(client), CTL_NEIGHBOR, 0, &r, sizeof(r));
}

void
ctl_show_neighbors(struct client *client, const struct ctl_request *request)
{
	neighbor_select_list(client, &request->neighbor, send_record);
}

/* These are all the bgpctl commands that the session engine answers. */
const struct client_command session_commands[] = {
	{ CMD_SHOW_NEIGHBOR, ctl_show_neighbors, ANY_SOCKET },
	{ CMD_SHOW_DIAGNOSTIC, diag_rx_show, ANY_SOCKET },
	{ CMD_SHOW_METRICS, metrics_show, ANY_SOCKET },
	{ CMD_SHOW_RTR, rtr_client_show, ANY_SOCKET },
	{ CMD_SHOW_MALFORMED, malformed_show, ANY_SOCKET },
	{ CMD_SHOW_STATUS, ctl_status_show, ANY_SOCKET },
	{ CMD_MONITOR, monitor_start, UNRESTRICTED_ONLY },
	{ CMD_NEIGHBOR_UP, ctl_neighbor_up, UNRESTRICTED_ONLY },
	{ CMD_NEIGHBOR_DOWN, ctl_neighbor_down, UNRESTRICTED_ONLY },
	{ CMD_NEIGHBOR_CLEAR, ctl_neighbor_clear, UNRESTRICTED_ONLY },
	{ CMD_NEIGHBOR_REFRESH, ctl_neighbor_refresh, UNRESTRICTED_ONLY },
	{ CMD_NEIGHBOR_DESTROY, ctl_neighbor_destroy, UNRESTRICTED_ONLY },
	{ 0 },
};
