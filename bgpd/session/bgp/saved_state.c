#include <string.h>

#include "common/clock.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/io/saved_state_tx.h"
#include "bgpd/session/rde/deferral.h"
#include "bgpd/session/rtr/rtr_client.h"

static VEC(struct saved_neighbor) received;

/*
 * Some neighbor's changed state has not been sent to the parent, because the
 * channel was full.
 */
static bool is_behind;

bool
saved_state_on_record(struct imsg *msg, void *arg UNUSED)
{
	struct saved_neighbor state;

	if (!IMSG_GET(msg, &state) || !saved_neighbor_is_valid(&state))
		return false;
	VEC_PUSH(&received, state);
	return true;
}

void
saved_state_restore(void)
{
	VEC_FOREACH(s, &received)
		if (!(s->cache_port != 0 ? rtr_client_restore(s) :
					   neighbor_table_restore(s)))
			saved_state_tx_send(&(struct saved_neighbor){ s->key,
			    .cache_port = s->cache_port });
	VEC_FREE(&received);
}

/*
 * Returns true if a neighbor that exceeded a limit before the restart stays in
 * Idle. As at a reload, a changed max-prefix releases it.
 */
static bool
is_still_held_idle(const struct neighbor *n, const struct saved_neighbor *s)
{
	return s->held_idle && s->max_prefix[INBOUND] == n->conf.max_prefix &&
	    s->max_prefix[OUTBOUND] == n->conf.max_prefix_out &&
	    (s->held_idle_until == 0 || s->held_idle_until > clock_ms());
}

/*
 * Returns true if a `bgpctl neighbor up` or `down` from before the restart
 * still applies. As at a reload, a changed `down` option overrules `up`.
 */
static bool
command_still_applies(const struct neighbor *n, const struct saved_neighbor *s)
{
	if (s->order == ADMIN_UP)
		return strcmp(s->reason, n->conf.down_reason) == 0;
	return s->order == ADMIN_DOWN;
}

void
saved_state_apply(struct neighbor *n, const struct saved_neighbor *s)
{
	static const char over_limit[] =
	    "it exceeded a limit before our restart";

	n->saved = *s;
	if (command_still_applies(n, s)) {
		n->down = s->order == ADMIN_DOWN;
		strlcpy(n->down_reason, n->down ? s->reason : "",
		    sizeof(n->down_reason));
		neighbor_log(n, LOG_INFO, "stays %s, as bgpctl had asked",
		    n->down ? "down" : "up");
	}
	if (is_still_held_idle(n, s)) {
		neighbor_note_error(n, over_limit);
		neighbor_step(n,
		    (struct fsm_event){ FSM_HOLD_IDLE,
			.seconds = s->held_idle_until == 0 ?
			    0 :
			    MAX(1,
				seconds_until(s->held_idle_until,
				    clock_ms())) });
	}
	deferral_await(&n->awaited,
	    s->saved_session != SAVED_SESSION_DOWN && !n->down &&
		!n->fsm.held_idle);
}

static struct saved_neighbor
state_of(const struct neighbor *n)
{
	struct saved_neighbor s = { .key = n->key };

	if (n->session.id != 0 || n->awaited)
		s.saved_session = SAVED_SESSION_UP;
	if (n->down != (n->conf.down != 0) ||
	    (n->down && strcmp(n->down_reason, n->conf.down_reason) != 0)) {
		s.order = n->down ? ADMIN_DOWN : ADMIN_UP;
		strlcpy(s.reason,
		    n->down ? n->down_reason : n->conf.down_reason,
		    sizeof(s.reason));
	}
	if (n->fsm.held_idle) {
		s.held_idle = true;
		s.held_idle_until = n->fsm.idle_hold_due;
		s.max_prefix[INBOUND] = n->conf.max_prefix;
		s.max_prefix[OUTBOUND] = n->conf.max_prefix_out;
	}
	return s;
}

void
saved_state_review(struct neighbor *n)
{
	struct saved_neighbor now = state_of(n);

	if (saved_neighbor_is_blank(&now) ?
		saved_neighbor_is_blank(&n->saved) :
		memcmp(&now, &n->saved, sizeof(now)) == 0)
		return;
	if (saved_state_tx_is_full()) {
		is_behind = true;
		return;
	}
	n->saved = now;
	saved_state_tx_send(&now);
}

void
saved_state_resume(void)
{
	if (!is_behind)
		return;
	is_behind = false;
	for (struct neighbor *n = neighbor_table_first(); n != NULL;
	     n = neighbor_table_next(n))
		saved_state_review(n);
}

void
saved_state_freeze(void)
{
	for (struct neighbor *n = neighbor_table_first();
	     is_behind && n != NULL; n = neighbor_table_next(n)) {
		struct saved_neighbor now = state_of(n);

		saved_state_tx_send(&now);
	}
	saved_state_tx_stop();
}
