#include <stdio.h>

#include "bgpd/session/admin.h"
#include "bgpd/session/links.h"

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
admin_review(struct neighbor *n)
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
		neighbor_tell(n, FSM_START);
	}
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
	neighbor_tell(n, FSM_PARDON);
	admin_review(n);
	if (n->fsm.started)
		neighbor_tell(n, FSM_START);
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
	neighbor_tell(n, FSM_PARDON);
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
admin_configure(struct neighbor *n, const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	bool reset = negotiate_changes(&n->conf, &n->offer, conf, global);
	bool new_limits = conf->max_prefix != n->conf.max_prefix ||
	    conf->max_prefix_out != n->conf.max_prefix_out;

	/* Without a session, these are worth a new attempt at once. */
	if (!neighbor_is_connected(n))
		reset |= conf->remote_as != n->conf.remote_as ||
		    conf->passive != n->conf.passive;
	adopt_settings(n, conf, global);
	if (!n->down && (reset || regrets_open(n)))
		cease(n, FSM_RESET, CEASE_CONFIG_CHANGE, "",
		    "we changed our configuration");
	admin_review(n);
	if (new_limits && n->fsm.barred)
		neighbor_tell(n, FSM_PARDON);
}

struct neighbor *
admin_create(const struct neighbor_key *key, const struct neighbor_conf *conf,
    const struct global_conf *global)
{
	struct neighbor *n = neighbor_new(key);

	adopt_settings(n, conf, global);
	admin_review(n);
	return n;
}

void
admin_retire(struct neighbor *n, enum cease_reason subcode)
{
	cease(n, FSM_STOP, subcode, "",
	    subcode == CEASE_SHUTDOWN ? "the daemon is stopping" :
					"it is no longer configured");
	neighbor_free(n);
}
