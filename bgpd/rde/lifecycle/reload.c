#include <time.h>

#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/fib/fib.h"
#include "bgpd/rde/fib/pftable.h"
#include "bgpd/rde/fib/vrf.h"
#include "bgpd/rde/import/aggregate.h"
#include "bgpd/rde/import/network.h"
#include "bgpd/rde/import/network_deleted.h"
#include "bgpd/rde/lifecycle/dryrun.h"
#include "bgpd/rde/lifecycle/peer_fsm.h"
#include "bgpd/rde/lifecycle/reload.h"
#include "bgpd/rde/lifecycle/selection_deferral.h"
#include "bgpd/rde/rib/barrier.h"
#include "bgpd/rde/rib/walk.h"

/*
 * Each expiry of a configured ROA or ASPA costs a walk of all tables, so these
 * walks are at least this many seconds apart.
 */
#define EXPIRY_GAP 60

/*
 * No timer is set for a configured ROA or ASPA that expires in this many
 * seconds, or more.
 */
#define EXPIRY_WAIT_MAX INT32_MAX

/* This is the configuration that is being received, or NULL. */
static struct config *staged;

/* Every route has been validated against the ROAs and ASPAs of this time. */
static time_t validated_at;

bool
reload_on_part(struct imsg *msg, void *arg UNUSED)
{
	return config_receive(&staged, msg);
}

static void schedule_expiry(time_t not_before);

static void
on_expiry(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	validated_at = time(NULL);
	walk_all(WALK_VALIDATE);
	schedule_expiry(EXPIRY_GAP);
}

/*
 * Sets the timer for the next configured ROA or ASPA to expire, if any will.
 * The timer runs for at least `not_before` seconds.
 */
static void
schedule_expiry(time_t not_before)
{
	static struct event *timer;
	const struct config *config = rde.config;
	time_t now = time(NULL), wait = EXPIRY_WAIT_MAX;

	if (timer == NULL)
		timer = loop_event(-1, 0, on_expiry, NULL);
	event_del(timer);
	VEC_FOREACH(set, &config->sets)
		if (set->kind == SET_ROA)
			SLICE_FOREACH(e, &config->set_entries, set->items)
				if (e->expires > validated_at)
					wait = MIN(wait, e->expires - now);
	VEC_FOREACH(e, &config->aspas)
		if (e->expires > validated_at)
			wait = MIN(wait, e->expires - now);
	if (wait < EXPIRY_WAIT_MAX)
		loop_after(timer, 1000 * (uint64_t)MAX(wait + 1, not_before));
}

static void
free_old_config(struct runtime_config *old)
{
	struct config *config = old->config;

	runtime_config_free(old);
	config_free(config);
}

static bool
tables_follow_config(void)
{
	return !walk_is_busy(WALK_FILTER) && network_is_up_to_date() &&
	    aggregate_is_up_to_date();
}

static void
on_tables_follow_config(void)
{
	log_debug("reload: the new configuration is applied to all routes");
	export_resume(EXPORT_PAUSE_RELOAD);
	channel_send(rde.parent, MSG_CONFIG_CONVERGED, 0, NULL, 0);
}

/* Starts to filter again the routes that the new configuration affects. */
static void
refilter(struct config_diff *diff)
{
	struct peer *peer;

	if (diff->affects_all) {
		nexthop_unpin_all();
		validated_at = time(NULL);
		walk_all(WALK_FILTER);
		return;
	}
	LIST_FOREACH(peer, &live_peers, link) {
		bool has_new_options;

		if (peer->stats.received == 0 ||
		    !config_diff_has_import(diff, peer))
			continue;
		/* Export reads options of a route's source, for reflection. */
		has_new_options = config_diff_has_options(diff, peer);
		FAMILY_FOREACH(f, ALL_FAMILIES) {
			walk_peer(WALK_FILTER, peer, f);
			if (has_new_options)
				walk_peer(WALK_VALIDATE, peer, f);
		}
	}
}

bool
reload_on_commit(struct imsg *msg UNUSED, void *arg UNUSED)
{
	struct runtime_config *old = rde.runtime;
	struct config_diff diff;

	if (staged == NULL)
		return false;
	rde.runtime = runtime_config_new(staged, false);
	rde.config = staged;
	staged = NULL;
	diff = config_diff_begin(old, rde.runtime);

	peer_fsm_configure_all();
	update_group_reconfigure_all(&diff);
	fib_feed_configure();
	vrf_feed_configure();
	pftable_feed_configure();
	network_deleted_clear();
	network_configure();
	aggregate_configure();
	refilter(&diff);
	config_diff_end(&diff);
	schedule_expiry(0);
	export_pause(EXPORT_PAUSE_RELOAD);
	barrier_set(tables_follow_config, on_tables_follow_config);

	if (old != NULL)
		free_old_config(old);
	else
		selection_deferral_start();
	channel_send(rde.parent, MSG_CONFIG_APPLIED, 0, NULL, 0);
	return true;
}

bool
reload_on_dryrun(struct imsg *msg UNUSED, void *arg UNUSED)
{
	struct config *config = staged;

	staged = NULL;
	return config != NULL && rde.runtime != NULL && dryrun_start(config);
}
