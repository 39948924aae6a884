#include "common/clock.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/deferral.h"
#include "bgpd/rde/group.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/reload.h"
#include "bgpd/rde/sweep.h"
#include "bgpd/rde/flowcheck.h"

/* What has come is worked off before the end, but not for ever. */
#define SETTLE_STEP_MS 10
#define SETTLE_MAX_MS  5000

static struct event *timer; /* NULL unless we defer */
static uint64_t deadline;
static bool has_heard_enough;

/* One that is restarting too, or will send no End-of-RIB, is not waited for. */
static bool
has_spoken(const struct peer *peer)
{
	const struct msg_session *s = &peer->session;

	FAMILY_FOREACH(f, s->can_restart && !s->has_restarted ? s->families : 0)
		if (!peer->stocks[f->id].complete)
			return false;
	return true;
}

/* Nobody knows who is still to come from a template. */
static const struct neighbor_conf *
first_awaited(void)
{
	const struct config *config = rde.config;
	const struct neighbor_conf *awaited = NULL;
	struct marks spoken = { 0 };
	const struct peer *peer;

	LIST_FOREACH(peer, &sessions, link) {
		const struct neighbor_conf *n = setup_neighbor(rde.setup, peer);

		if (n != NULL && !key_is_template(&n->key) && has_spoken(peer))
			marks_set(&spoken, 1 + (n - config->neighbors.items));
	}
	VEC_FOREACH(n, &config->neighbors)
		if (awaited == NULL && n->capabilities && n->restart &&
		    !n->down &&
		    !marks_has(&spoken, 1 + (n - config->neighbors.items)))
			awaited = n;
	marks_free(&spoken);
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
	    flowcheck_is_settled();
}

static void
finish(void)
{
	event_free(timer);
	timer = NULL;
	log_info("graceful restart is complete");
	channel_send(rde.parent, MSG_RESTART_OVER, 0, NULL, 0);
	channel_send(rde.sessions, MSG_DEFERRAL_OVER, 0, NULL, 0);
	group_wake_all();
}

static void
on_timer(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	const struct neighbor_conf *awaited = has_heard_enough ?
	    NULL :
	    first_awaited();
	uint64_t now = clock_ms();

	if (awaited != NULL && now < deadline) {
		loop_after(timer, deadline - now);
		return;
	}
	if (awaited != NULL)
		log_warn("graceful restart: no longer waiting for %s",
		    PREFIX_TEXT(&awaited->key.prefix));
	if (!has_heard_enough)
		deadline = now + SETTLE_MAX_MS;
	has_heard_enough = true;
	if (is_at_rest() || now >= deadline)
		finish();
	else
		loop_after(timer, SETTLE_STEP_MS);
}

void
deferral_begin(void)
{
	uint32_t seconds = rde.config->global.selection_deferral;

	if (!rde.config->global.restarted)
		return;
	log_info("graceful restart: waiting up to %u seconds for the neighbors",
	    seconds);
	deadline = clock_ms() + 1000UL * seconds;
	timer = loop_event(-1, 0, on_timer, NULL);
}

void
deferral_review(void)
{
	if (timer != NULL)
		event_active(timer, EV_TIMEOUT, 0);
}

bool
deferral_is_on(void)
{
	return timer != NULL;
}
