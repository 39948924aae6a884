#include <stdio.h>

#include "bgpd/session/bgp/admin.h"
#include "bgpd/session/bgp/graceful_restart_helper.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/io/interface_table.h"
#include "bgpd/session/rde/deferral.h"

/*
 * After our restart, a neighbor that the selection deferral waits for gets this
 * many connect retries without the full ConnectRetryTimer wait.
 */
#define RESTART_RETRIES 30

#define DECONFIGURED "it is no longer configured"

/*
 * Ends the neighbor's connections with a Cease. `type` is FSM_STOP or
 * FSM_RESET. `shutdown_message` is sent to the neighbor (RFC 9003), and `why`
 * goes to our log.
 */
static void
cease(struct neighbor *n, enum fsm_event_type type, enum cease_reason subcode,
    const char *shutdown_message, const char *why)
{
	struct buf data = { 0 };

	notification_put_shutdown_text(&data, shutdown_message);
	n->fall_back = false;
	if (type == FSM_STOP)
		deferral_await(&n->awaited, false);
	neighbor_step(n,
	    (struct fsm_event){ type,
		.notification = { ERR_CEASE, subcode, buf_span(&data), why } });
	if (subcode != CEASE_CONFIG_CHANGE)
		gr_helper_purge(n);
	buf_free(&data);
}

/*
 * Returns true if the neighbor lacks a key or an interface that it needs, and
 * then writes to `why` what is missing.
 */
static bool
lacks_prerequisite(const struct neighbor *n, const struct neighbor_conf *conf,
    char *why, size_t size)
{
	const char *scope = n->key.interface, *depend = conf->depend_on;

	if (conf->auth_error[0] != '\0')
		strlcpy(why, conf->auth_error, size);
	else if (scope[0] != '\0' && interface_table_index(scope) == 0)
		snprintf(why, size, "there is no interface %s", scope);
	else if (depend[0] != '\0' && !interface_table_usable(depend))
		snprintf(why, size, "it depends on %s, which is down", depend);
	else
		return false;
	return true;
}

bool
admin_has_lost_link(const struct neighbor *n)
{
	return n->ifindex != 0 &&
	    n->ifindex != interface_table_index(n->key.interface);
}

void
admin_review(struct neighbor *n)
{
	char why[REASON_SIZE];

	if (neighbor_is_template(n)) {
		strlcpy(n->history.error, n->conf.auth_error, REASON_SIZE);
		if (n->down)
			deferral_await(&n->awaited, false);
		saved_state_review(n);
		return;
	}
	/*
	 * The neighbor's sockets are bound to the deleted interface, even if a
	 * new interface has the same name.
	 */
	if (admin_has_lost_link(n))
		cease(n, FSM_STOP, CEASE_SHUTDOWN, "",
		    "its interface was deleted");
	if (n->key.interface[0] != '\0')
		n->ifindex = interface_table_index(n->key.interface);
	neighbor_review_addresses(n);
	if (n->down) {
		cease(n, FSM_STOP, CEASE_SHUTDOWN, n->down_reason,
		    "we shut the session down");
	} else if (lacks_prerequisite(n, &n->conf, why, sizeof(why))) {
		cease(n, FSM_STOP, CEASE_SHUTDOWN, "", why);
		if (strcmp(n->history.error, why) != 0)
			neighbor_note_error(n, why);
	} else if (!n->fsm.started || n->unreachable) {
		neighbor_event(n, FSM_START);
	}
	saved_state_review(n);
}

static void
set_down(struct neighbor *n, bool down, const char *reason)
{
	n->down = down;
	strlcpy(n->down_reason, down ? reason : "", sizeof(n->down_reason));
}

void
admin_up(struct neighbor *n)
{
	set_down(n, false, "");
	neighbor_event(n, FSM_CLEAR_IDLE);
	admin_review(n);
	if (n->fsm.started)
		neighbor_event(n, FSM_START);
}

void
admin_down(struct neighbor *n, const char *reason)
{
	set_down(n, true, reason);
	admin_review(n);
}

void
admin_clear(struct neighbor *n, const char *reason)
{
	cease(n, FSM_RESET, CEASE_RESET, reason, "we reset the session");
	neighbor_event(n, FSM_CLEAR_IDLE);
}

/*
 * Returns true if a reload changes the `down` option. Until that happens,
 * `bgpctl neighbor up` or `down` stays in force.
 */
static bool
overrules_down(const struct neighbor *n, const struct neighbor_conf *conf)
{
	return conf->down != n->conf.down ||
	    strcmp(conf->down_reason, n->conf.down_reason) != 0;
}

static void
adopt_settings(struct neighbor *n, const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	if (overrules_down(n, conf))
		set_down(n, conf->down, conf->down_reason);
	n->conf = *conf;
	interface_watch_name(&n->watcher, WATCH_DEPEND_ON, conf->depend_on);
	n->cloned = prefix_compare(&n->key.prefix, &conf->key.prefix) != 0;
	n->local_open = capability_local_open(conf, global);
	n->fsm.settings = (struct fsm_settings){ conf->connect_retry,
		conf->idle_hold, conf->delay_open, conf->passive || n->cloned };
}

/*
 * Returns true if the new settings would refuse an OPEN that we accepted under
 * the old ones, and then appends the reason to `why`.
 */
static bool
open_now_invalid(const struct neighbor *n, const struct neighbor_conf *conf,
    const struct global_conf *global, struct buf *why)
{
	struct open local_open = capability_local_open(conf, global);
	struct refusal refusal = { 0 };
	bool invalid = false;

	for (int dir = 0; dir < CONN_DIRS && !invalid; dir++)
		invalid = n->fsm.conns[dir].phase >= PHASE_OPENCONFIRM &&
		    !capability_check_open(conf, &local_open,
			&n->handshakes[dir].theirs, &refusal);
	if (invalid)
		put_span(why, buf_span(&refusal.reason));
	capability_free_refusal(&refusal);
	return invalid;
}

/* Returns true if the new settings need a reset, and appends the reason. */
static bool
needs_reset(const struct neighbor *n, const struct neighbor_conf *conf,
    const struct global_conf *global, struct buf *why)
{
	const char *setting = capability_reset_reason(&n->conf, &n->local_open,
	    conf, global);

	/*
	 * If the neighbor has no connection, a changed `remote-as` or `passive`
	 * is a reason to try connecting again at once.
	 */
	if (setting == NULL && !neighbor_is_connected(n)) {
		if (conf->remote_as != n->conf.remote_as)
			setting = "remote-as";
		else if (conf->passive != n->conf.passive)
			setting = "passive";
	}
	if (setting == NULL)
		return open_now_invalid(n, conf, global, why);
	buf_printf(why, "%s has changed", setting);
	return true;
}

void
admin_configure(struct neighbor *n, const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	bool new_limits = conf->max_prefix != n->conf.max_prefix ||
	    conf->max_prefix_out != n->conf.max_prefix_out ||
	    conf->max_prefix_restart != n->conf.max_prefix_restart ||
	    conf->max_prefix_out_restart != n->conf.max_prefix_out_restart;
	struct buf why = { 0 };
	bool reset;

	buf_printf(&why, "we changed our configuration: ");
	reset = needs_reset(n, conf, global, &why);
	adopt_settings(n, conf, global);
	if (!n->down && reset)
		cease(n, FSM_RESET, CEASE_CONFIG_CHANGE, "", buf_string(&why));
	buf_free(&why);
	admin_review(n);
	if (new_limits && n->fsm.held_idle)
		neighbor_event(n, FSM_CLEAR_IDLE);
}

bool
admin_dry_run(const struct neighbor *n, const struct neighbor_conf *conf,
    const struct global_conf *global, struct buf *why)
{
	char lack[REASON_SIZE];

	if (fsm_state(&n->fsm) != STATE_ESTABLISHED)
		return false;
	if (conf == NULL)
		buf_printf(why, DECONFIGURED);
	else if (overrules_down(n, conf) && conf->down)
		buf_printf(why, "it is set down");
	else if (!needs_reset(n, conf, global, why) &&
	    lacks_prerequisite(n, conf, lack, sizeof(lack)))
		buf_printf(why, "%s", lack);
	return why->len > 0;
}

struct neighbor *
admin_create(const struct neighbor_key *key, const struct neighbor_conf *conf,
    const struct global_conf *global, const struct saved_neighbor *earlier)
{
	struct neighbor *n = neighbor_new(key);

	adopt_settings(n, conf, global);
	if (earlier != NULL)
		saved_state_apply(n, earlier);
	/*
	 * After our restart, the first connect may find the neighbor still busy
	 * with the old session.
	 */
	if (n->awaited)
		n->fsm.quick_retries = RESTART_RETRIES;
	admin_review(n);
	return n;
}

void
admin_destroy(struct neighbor *n, enum cease_reason subcode)
{
	static const char *const reasons[] = {
		[CEASE_SHUTDOWN] = "the daemon is stopping",
		[CEASE_DECONFIGURED] = DECONFIGURED,
		[CEASE_RESOURCES] =
		    "too many template connections await an OPEN",
	};

	cease(n, FSM_STOP, subcode, "", reasons[subcode]);
	neighbor_free(n);
}

void
admin_leave_gracefully(struct neighbor *n)
{
	if (n->session.id != 0 ? n->about.can_restart :
				 open_has(&n->local_open, CAP_RESTART))
		neighbor_step(n,
		    (struct fsm_event){ FSM_STOP,
			.notification.reason = "the daemon is restarting" });
}
