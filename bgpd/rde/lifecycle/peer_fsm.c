#include "common/clock.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/lifecycle/crash_withdraw.h"
#include "bgpd/rde/lifecycle/peer_fsm.h"
#include "bgpd/rde/rib/instance.h"
#include "bgpd/rde/rib/stale.h"
#include "bgpd/rde/rib/walk.h"

/* One MSG_REPORTS carries the counters of at most this many sessions. */
#define REPORTS_MAX 4096

/*
 * Sends the session engine the counters of each peer that
 * peer_schedule_report() has queued.
 */
static void
send_reports(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	while (peer_reports_are_due()) {
		struct buf *out = channel_begin(rde.sessions, MSG_REPORTS, 0);

		for (int n = 0; n < REPORTS_MAX && peer_reports_are_due();
		     n++) {
			struct peer *p = peer_take_report();
			struct msg_report report;

			if (p == NULL)
				continue;
			report = (struct msg_report){ p->id, p->consumed,
				p->stats };
			report.stats.sent = update_group_prefixes_sent(p);
			report.stats.pending = update_group_prefixes_pending(p);
			put_bytes(out, &report, sizeof(report));
			p->consumed = 0;
		}
		channel_end(rde.sessions);
	}
}

void
peer_fsm_init(void)
{
	peer_init(send_reports);
}

/*
 * Copies the peer's settings from the configuration in force, and ends the
 * session if it exceeds max-prefix. If a reload has removed the neighbor, the
 * peer keeps its old settings until the session engine ends the session.
 */
static void
configure(struct peer *peer)
{
	const struct neighbor_conf *conf = runtime_config_neighbor(rde.runtime,
	    peer);

	if (conf != NULL)
		peer->conf = *conf;
	if (peer->session.families != 0 &&
	    peer_exceeds_max_prefix(peer, &peer->conf))
		peer_stop_at_limit(peer,
		    &families[__builtin_ctz(peer->session.families)], INBOUND);
}

void
peer_fsm_configure_all(void)
{
	struct peer *peer;

	for (unsigned int id = PEER_AGGREGATE; id < PEER_ID_END; id++) {
		peers[id]->session.bgpid = rde.config->global.router_id;
		peers[id]->session.remote_as = rde.config->global.as;
		peers[id]->session.local_as = rde.config->global.as;
	}
	LIST_FOREACH(peer, &live_peers, link)
		configure(peer);
}

struct peer *
peer_fsm_up(struct instance *instance, uint16_t id,
    const struct msg_session *session)
{
	struct peer *peer = peer_add(instance, id, session);

	/*
	 * Most of the peer's routes will have its address as their next hop, so
	 * the parent is asked to resolve that address now.
	 */
	peer->nexthop = nexthop_intern(&instance->nexthops, &session->remote);

	nexthop_at(peer->nexthop)->owner = id;
	nexthop_track(peer->nexthop);

	configure(peer);
	update_group_join(peer);
	return peer;
}

void
peer_fsm_update_addresses(struct peer *peer, const struct msg_session *session)
{
	struct nexthop_ctx before[FAMILY_COUNT], after;

	for (size_t f = 0; f < FAMILY_COUNT; f++)
		before[f] = export_nexthop_ctx(peer, &families[f]);
	peer->session = *session;
	for (size_t f = 0; f < FAMILY_COUNT; f++) {
		after = export_nexthop_ctx(peer, &families[f]);
		if (memcmp(&before[f], &after, sizeof(after)) != 0)
			update_group_refresh(&peer->af_out[f]);
	}
}

/*
 * Routes that are still stale from an earlier restart are removed (RFC 4724
 * section 4.2), unless graceful notification was negotiated (RFC 8538
 * section 4.1).
 */
void
peer_fsm_begin_restart(struct peer *peer, uint32_t kept_families)
{
	peer->stopped = peer->gr_helper = true;
	peer->report_due = false;
	update_group_leave(peer);
	if (!peer->session.graceful_notification || stale_count(peer) == 0)
		peer->gr_began_at = clock_us();
	stale_mark(peer, ALL_FAMILIES);
	if (!peer->session.graceful_notification) {
		stale_purge_older(peer, kept_families);
		stale_timer_stop(peer, kept_families);
	}
	stale_purge(peer, ~kept_families);
	channel_send(rde.sessions, MSG_SESSION_RESTARTING, peer->id, NULL, 0);
}

void
peer_fsm_end_restart(struct peer *peer, const struct msg_session *session)
{
	peer->stopped = peer->gr_helper = false;
	peer->session = *session;
	peer->stats = (struct route_stats){ .received = peer->stats.received,
		.accepted = peer->stats.accepted };
	peer->consumed = peer->backlog = 0;
	peer->resync = (struct resync_state){ 0 };
	for (size_t f = 0; f < FAMILY_COUNT; f++)
		peer->af[f].complete = false;
	stale_purge(peer, ~(session->families & session->preserved));
	configure(peer);
	stale_timer_start(peer);
	update_group_join(peer);
	peer_schedule_report(peer);
}

void
peer_fsm_down(struct peer *peer)
{
	peer->stopped = peer->down = true;
	update_group_leave(peer);
	peer_unlink(peer);
	if (nexthop_at(peer->nexthop)->owner == peer->id)
		nexthop_at(peer->nexthop)->owner = 0;
	nexthop_release(peer->nexthop);
	stale_purge(peer, ALL_FAMILIES);
	crash_withdraw_resume();
	FAMILY_FOREACH(f, ALL_FAMILIES)
		walk_peer(WALK_PURGE, peer, f);
	if (peer->stats.received == 0)
		peer_free_if_down(peer);
}
