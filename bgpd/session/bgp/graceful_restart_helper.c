#include "common/clock.h"
#include "common/loop.h"
#include "bgpd/session/bgp/graceful_restart_helper.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/rde/deferral.h"

/* While a neighbor restarts, we try to connect this often. */
#define RECONNECT_MS 2000

/*
 * After more failures in a row than this, the neighbor is not merely
 * restarting, and the IdleHoldTimer alone decides when we connect.
 */
#define RECONNECT_FAILURES_MAX 2

/*
 * A second connection within this time after a session came up is the loser of
 * a collision, and no sign of a restart.
 */
#define COLLISION_MS 2000

static void
stop_waiting(struct neighbor *n)
{
	event_free(n->gr_helper.timer);
	n->gr_helper = (struct gr_helper){ 0 };
}

void
gr_helper_purge(struct neighbor *n)
{
	if (n->gr_helper.retained_id == 0)
		return;
	rde_link_release_retained(n->gr_helper.retained_id);
	stop_waiting(n);
}

/* Removes the stale routes when the time is up, and reconnects until then. */
static void
on_timer(int fd UNUSED, short what UNUSED, void *arg)
{
	struct neighbor *n = arg;
	uint64_t now = clock_ms();

	if (now >= n->gr_helper.until) {
		neighbor_log(n, LOG_WARNING,
		    "it has not come back in time: its stale routes are removed");
		gr_helper_purge(n);
		deferral_await(&n->awaited, false);
		saved_state_review(n);
		return;
	}
	loop_after(n->gr_helper.timer,
	    MIN(RECONNECT_MS, n->gr_helper.until - now));
	if (n->fsm.started && n->fsm.failures <= RECONNECT_FAILURES_MAX)
		neighbor_event(n, FSM_START);
}

void
gr_helper_session_up(struct neighbor *n, struct conn *conn,
    const struct msg_session *about)
{
	if (!session_continues(&n->about, about))
		gr_helper_purge(n);
	rde_link_up(&n->session, conn, about, n->gr_helper.retained_id);
	if (n->gr_helper.retained_id != 0)
		stop_waiting(n);
}

/*
 * Returns the FAMILY_BIT()s whose routes we retain when the neighbor restarts.
 */
static uint32_t
restartable_families(const struct handshake *h)
{
	return negotiated_has(&h->negotiated, CAP_RESTART) ?
	    h->negotiated.families & h->theirs.restart.families :
	    0;
}

void
gr_helper_session_down(struct neighbor *n, const struct handshake *h,
    const struct notification *last)
{
	uint32_t seconds = MIN(h->theirs.restart.seconds, n->conf.stale_time);

	if (n->session.id == 0 || restartable_families(h) == 0 ||
	    seconds == 0 ||
	    (last->code != 0 && !h->negotiated.graceful_notification) ||
	    (last->code == ERR_CEASE && last->subcode == CEASE_HARD_RESET)) {
		rde_link_down(&n->session);
		deferral_await(&n->awaited, false);
		return;
	}
	n->gr_helper = (struct gr_helper){ rde_link_retain(&n->session,
					       restartable_families(h)),
		clock_ms() + 1000UL * seconds, loop_event(-1, 0, on_timer, n) };
	loop_after(n->gr_helper.timer, MIN(RECONNECT_MS, 1000UL * seconds));
	if (n->fsm.started)
		neighbor_log(n, LOG_INFO,
		    "graceful restart: its routes are kept for %u seconds",
		    seconds);
}

bool
gr_helper_suspects_restart(const struct neighbor *n)
{
	return n->session.id != 0 &&
	    restartable_families(neighbor_handshake(n)) != 0 &&
	    clock_ms() - n->fsm.established_at > COLLISION_MS;
}
