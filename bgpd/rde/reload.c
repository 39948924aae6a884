#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/group.h"
#include "bgpd/rde/network.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/reload.h"
#include "bgpd/rde/sweep.h"

static struct config *staged;
static bool settling;

bool
reload_on_part(struct imsg *msg, void *arg UNUSED)
{
	return config_receive(&staged, msg);
}

static void
enforce_lowered_limits(void)
{
	struct peer *peer;

	LIST_FOREACH(peer, &sessions, link)
		if (peer->conf.max_prefix != 0 &&
		    peer->stats.received > peer->conf.max_prefix)
			peer_stop_at_limit(peer,
			    &families[__builtin_ctz(peer->session.families)],
			    INBOUND);
}

bool
reload_on_commit(struct imsg *msg UNUSED, void *arg UNUSED)
{
	struct rde old = rde;

	if (staged == NULL)
		return false;
	rde.config = staged;
	rde.policy = policy_new(staged);
	staged = NULL;

	peer_configure_all();
	enforce_lowered_limits();
	group_reconfigure_all();
	network_configure();
	sweep_all(CHORE_FILTER);
	settling = true;

	policy_free(old.policy);
	if (old.config != NULL)
		config_free(old.config);
	channel_send(rde.parent, MSG_CONFIG_APPLIED, 0, NULL, 0);
	return true;
}

bool
reload_is_settling(void)
{
	return settling;
}

void
reload_progress(void)
{
	if (!settling || sweep_is_busy(CHORE_FILTER) || !network_is_settled())
		return;
	settling = false;
	group_wake_all();
	channel_send(rde.parent, MSG_CONFIG_SETTLED, 0, NULL, 0);
}
