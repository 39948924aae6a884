#include "common/clock.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/deferral.h"
#include "bgpd/rde/group.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/reload.h"
#include "bgpd/rde/sweep.h"
#include "bgpd/rde/flowcheck.h"
#include "bgpd/rde/crash_withdraw.h"
#include "bgpd/rde/rpki.h"

#define STEP_MS	      20
#define SETTLE_MAX_MS 5000 /* for working off what has come */

/* A table without a marked end is whole when it has not grown for so long. */
#define QUIET_FULL_MS  500 /* it is about as large as it was */
#define QUIET_MS       5000
#define QUIET_SHORT_MS 35000 /* half is missing; RFC 4271's pace is 30 s */

static struct event *timer; /* NULL unless we defer */
static uint64_t deadline;
static bool has_heard_enough;
static bool is_in_session, has_roll; /* as in START_IN_SESSION */
static uint32_t caches_awaited;

static bool
falls_short(const struct peer *peer)
{
	const struct arrival *a = &peer->arrival;

	return a->lasted && a->refreshed == 0 && 2 * a->most < a->expected;
}

static bool
has_stopped_growing(struct peer *peer)
{
	struct arrival *a = &peer->arrival;
	uint64_t quiet = QUIET_MS;

	if (a->grew_at == 0 || peer->stats.received > a->most)
		a->grew_at = clock_ms();
	a->most = MAX(a->most, peer->stats.received);
	if (a->lasted && a->most >= a->expected - a->expected / 100)
		quiet = QUIET_FULL_MS;
	else if (falls_short(peer))
		quiet = QUIET_SHORT_MS;
	return clock_ms() - a->grew_at >= quiet;
}

/* One that is restarting too is not waited for. */
static bool
has_spoken(struct peer *peer)
{
	const struct msg_session *s = &peer->session;

	if (peer->arrival.lasted || !s->can_restart)
		return (s->families & ~peer->arrival.refreshed) == 0 ||
		    has_stopped_growing(peer);
	FAMILY_FOREACH(f, s->has_restarted ? 0 : s->families)
		if (!peer->stocks[f->id].complete)
			return false;
	return true;
}

/* After a restart, nobody knows who is still to come from a template. */
static const struct neighbor_key *
first_awaited(void)
{
	const struct config *config = rde.config;
	const struct neighbor_key *awaited = NULL;
	struct marks spoken = { 0 };
	struct peer *peer;

	LIST_FOREACH(peer, &sessions, link) {
		const struct neighbor_conf *n = setup_neighbor(rde.setup, peer);

		if (is_in_session && (!peer->arrival.lasted || peer->stopped))
			continue;
		if (!has_spoken(peer))
			awaited = &peer->session.neighbor;
		else if (n != NULL && !key_is_template(&n->key))
			marks_set(&spoken, 1 + (n - config->neighbors.items));
	}
	VEC_FOREACH(n, &config->neighbors)
		if (!is_in_session && !n->down &&
		    !marks_has(&spoken, 1 + (n - config->neighbors.items)))
			awaited = &n->key;
	marks_free(&spoken);
	if (awaited == NULL && config->caches.count > 0 &&
	    rpki_sources() < caches_awaited)
		return &config->caches.items->link.key;
	return awaited;
}

static bool
is_at_rest(void)
{
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		VEC_FOREACH(w, &tables[f].watchers)
			if (!(*w)->is_deferred && (*w)->dirty.count > 0)
				return false;
	return !reload_is_settling() && !sweep_is_busy(CHORE_DECIDE) &&
	    !sweep_is_busy(CHORE_FILTER) && !sweep_is_busy(CHORE_VALIDATE) &&
	    flowcheck_is_settled() && rpki_is_settled();
}

static void
finish(void)
{
	event_free(timer);
	timer = NULL;
	log_info("%s is complete",
	    is_in_session ? "recovery" : "graceful restart");
	channel_send(rde.parent, MSG_RESTART_OVER, 0, NULL, 0);
	channel_send(rde.sessions, MSG_DEFERRAL_OVER, 0, NULL, 0);
	group_wake_all();
	crash_withdraw_resume();
}

/* OpenBGPD 7.7, for one, offers route refresh and then ignores the request. */
static void
reset_the_deaf(uint64_t now)
{
	uint64_t patience = MIN(QUIET_SHORT_MS,
	    500UL * rde.config->global.selection_deferral);
	struct peer *peer;

	LIST_FOREACH(peer, &sessions, link)
		if (falls_short(peer) &&
		    now >= peer->arrival.grew_at + patience)
			peer_stop(peer,
			    (struct msg_stop){ ERR_CEASE,
				.subcode = CEASE_RESET },
			    (struct span){ 0 },
			    "they have not answered our route refresh");
}

static void
listen_on(uint64_t now)
{
	const struct neighbor_key *awaited = first_awaited();

	if ((is_in_session && !has_roll) || (awaited != NULL && now < deadline))
		return;
	if (awaited != NULL)
		log_warn("no longer waiting for the routes of %s",
		    PREFIX_TEXT(&awaited->prefix));
	reset_the_deaf(clock_ms());
	deadline = now + SETTLE_MAX_MS;
	has_heard_enough = true;
}

static void
on_timer(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	uint64_t now = clock_ms();

	if (!has_heard_enough)
		listen_on(now);
	if (has_heard_enough && (is_at_rest() || now >= deadline))
		finish();
	else
		loop_after(timer, STEP_MS);
}

void
deferral_begin(void)
{
	uint32_t seconds = rde.config->global.selection_deferral;

	if (rde.config->global.start == START_AFRESH)
		return;
	is_in_session = rde.config->global.start == START_IN_SESSION;
	caches_awaited = 1;
	log_info("waiting up to %u seconds for the neighbors' routes", seconds);
	deadline = clock_ms() + 1000UL * seconds;
	timer = loop_event(-1, 0, on_timer, NULL);
	loop_after(timer, STEP_MS);
}

void
deferral_expect(struct peer *peer, uint64_t paths_before)
{
	peer->arrival = (struct arrival){ .lasted = true,
		.expected = paths_before };
}

bool
deferral_on_roll_call(struct imsg *msg, void *arg UNUSED)
{
	has_roll = true;
	return IMSG_GET(msg, &caches_awaited);
}

bool
deferral_is_on(void)
{
	return timer != NULL;
}
