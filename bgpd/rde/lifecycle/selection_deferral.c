#include "common/clock.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/flowspec_validate.h"
#include "bgpd/rde/import/network_deleted.h"
#include "bgpd/rde/lifecycle/crash_withdraw.h"
#include "bgpd/rde/lifecycle/selection_deferral.h"
#include "bgpd/rde/rib/barrier.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/walk.h"
#include "bgpd/rde/rpki/rpki.h"

/* The progress of the deferral is checked at this interval. */
#define POLL_MS 20

/*
 * After MSG_DEFERRAL_WAIT_OVER, the RDE has at most this long to finish its
 * background work on the routes that have come.
 */
#define CATCH_UP_MAX_MS 5000

/*
 * If no End-of-RIB or EoRR is to be expected, a neighbor's table counts as
 * complete when it has not grown for this long.
 */
#define QUIET_MS 5000

/*
 * This replaces QUIET_MS if a neighbor has sent again 99% as many paths as it
 * had before the RDE crashed.
 */
#define QUIET_FULL_MS 500

/*
 * This replaces QUIET_MS if more than half of the table is missing, or if the
 * session's first End-of-RIB is still expected. The time exceeds the 30 seconds
 * that RFC 4271 suggests for MRAI.
 */
#define QUIET_SHORT_MS 35000

/* The timer exists only while the deferral lasts. */
static struct event *timer;

/* This is true if the sessions have stayed up through a crash of the RDE. */
static bool is_recovery;

/*
 * The deferral ends by this time, in clock_ms(). It is 0 until
 * MSG_DEFERRAL_WAIT_OVER.
 */
static uint64_t finish_by;

/*
 * Returns true if a peer has sent neither an EoRR nor half of the paths that it
 * had before the crash.
 */
static bool
is_missing_paths(const struct peer *peer)
{
	const struct resync_state *resync = &peer->resync;

	return resync->resynced && resync->eorr_families == 0 &&
	    resync->expected != PATHS_UNKNOWN &&
	    2 * resync->max_paths < resync->expected;
}

/*
 * Returns true if the peer was still sending its initial table when the last
 * RDE died, and its End-of-RIB has not come for every family. The wait for that
 * is limited, because the dead RDE may have consumed an End-of-RIB.
 */
static bool
awaits_first_end_of_rib(const struct peer *peer)
{
	return peer->resync.expected == PATHS_UNKNOWN &&
	    peer->session.can_restart &&
	    peer->stats.ends_of_rib_in <
	    (uint64_t)__builtin_popcount(peer->session.families);
}

/*
 * Records how many paths the peer has sent. Returns true if that number last
 * grew so long ago that the peer's table counts as complete.
 */
static bool
has_stopped_growing(struct peer *peer)
{
	struct resync_state *resync = &peer->resync;
	uint64_t quiet = QUIET_MS;

	if (resync->grew_at == 0 || peer->stats.received > resync->max_paths)
		resync->grew_at = clock_ms();
	resync->max_paths = MAX(resync->max_paths, peer->stats.received);
	if (resync->resynced &&
	    resync->max_paths >= resync->expected - resync->expected / 100)
		quiet = QUIET_FULL_MS;
	else if (is_missing_paths(peer) || awaits_first_end_of_rib(peer))
		quiet = QUIET_SHORT_MS;
	return clock_ms() - resync->grew_at >= quiet;
}

static bool
has_every_end_of_rib(const struct peer *peer)
{
	FAMILY_FOREACH(f, peer->session.families)
		if (!peer->af[f->id].complete)
			return false;
	return true;
}

/*
 * Returns true if we need not wait for more routes from the peer. A neighbor
 * that is restarting too is not waited for (RFC 4724 section 4.1).
 */
static bool
is_table_complete(struct peer *peer)
{
	const struct msg_session *s = &peer->session;

	if (peer->resync.resynced)
		return (s->families & ~peer->resync.eorr_families) == 0 ||
		    has_stopped_growing(peer);
	return has_every_end_of_rib(peer) ||
	    (s->can_restart ? s->has_restarted : has_stopped_growing(peer));
}

/* Tells the session engine about each peer whose table has become complete. */
static void
report_complete_tables(void)
{
	struct peer *peer;

	LIST_FOREACH(peer, &live_peers, link) {
		if (peer->stopped || !is_table_complete(peer) ||
		    peer->resync.reported)
			continue;
		peer->resync.reported = true;
		channel_send(rde.sessions, MSG_TABLE_COMPLETE, peer->id, NULL,
		    0);
	}
}

/* Returns true if no background work remains that could change a best path. */
static bool
is_idle(void)
{
	RIB_TABLE_FOREACH(t)
		VEC_FOREACH(subscriber, &t->subscribers)
			if (!(*subscriber)->is_deferred &&
			    (*subscriber)->dirty.count > 0)
				return false;
	return !barrier_is_set() && !walk_is_busy(WALK_DECIDE) &&
	    !walk_is_busy(WALK_FILTER) && !walk_is_busy(WALK_VALIDATE) &&
	    flowspec_validation_is_up_to_date() && rpki_is_idle();
}

static void
finish(void)
{
	event_free(timer);
	timer = NULL;
	if (!barrier_is_set())
		network_deleted_drop_unused();
	log_info("%s is complete",
	    is_recovery ? "recovery" : "graceful restart");
	channel_send(rde.parent, MSG_RESTART_OVER, 0, NULL, 0);
	channel_send(rde.sessions, MSG_DEFERRAL_OVER, 0, NULL, 0);
	export_resume(EXPORT_PAUSE_DEFERRAL);
	crash_withdraw_resume();
}

/*
 * Resets each session whose routes have not come back after the route refresh
 * that followed the crash. Some speakers, such as OpenBGPD 7.7, advertise the
 * route refresh capability and then ignore the request.
 */
static void
reset_unrefreshed_peers(uint64_t now)
{
	uint64_t refresh_timeout = MIN(QUIET_SHORT_MS,
	    500UL * rde.config->global.selection_deferral);
	struct peer *peer;

	LIST_FOREACH(peer, &live_peers, link)
		if (is_missing_paths(peer) &&
		    now >= peer->resync.grew_at + refresh_timeout)
			peer_stop(peer,
			    (struct msg_stop){ ERR_CEASE,
				.subcode = CEASE_RESET },
			    (struct span){ 0 },
			    "they have not answered our route refresh");
}

static void
on_timer(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	if (finish_by == 0)
		report_complete_tables();
	if (finish_by != 0 && (is_idle() || clock_ms() >= finish_by))
		finish();
	else
		loop_after(timer, POLL_MS);
}

void
selection_deferral_start(void)
{
	if (rde.config->global.start == START_COLD)
		return;
	is_recovery = rde.config->global.start == START_IN_SESSION;
	export_pause(EXPORT_PAUSE_DEFERRAL);
	timer = loop_event(-1, 0, on_timer, NULL);
	loop_after(timer, POLL_MS);
}

void
selection_deferral_expect_paths(struct peer *peer, uint64_t paths_before)
{
	peer->resync = (struct resync_state){ .resynced = true,
		.expected = paths_before };
}

bool
selection_deferral_on_wait_over(struct imsg *msg, void *arg UNUSED)
{
	if (!selection_deferral_is_active() || !cursor_done(&msg->body))
		return false;
	report_complete_tables();
	reset_unrefreshed_peers(clock_ms());
	finish_by = clock_ms() + CATCH_UP_MAX_MS;
	return true;
}

bool
selection_deferral_is_active(void)
{
	return timer != NULL;
}
