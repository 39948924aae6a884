/*
 * The route decision engine. It touches neither the network nor a file.
 *
 * What it holds
 *	table		entries and their paths; stale knows the old ones
 *	route, pool	attributes, interned; trail and pathid lie beside them
 *	peer, nexthop	where routes come from, and where they lead
 *	setup, rib	a configuration in force, and its further RIBs
 * In
 *	import		UPDATEs, with scout fetching ahead; marker, their ends
 *	network		our own routes; intake, bgpctl's; aggregate makes more
 *	policy		compiles rules, helped by merge and alias
 *	filter		runs them, by match and action; memo remembers
 *	rpki, validate	ROAs and ASPAs; revisit follows their changes
 *	decide		the best path; multipath, those as good
 * Out
 *	profile, group	which neighbors can share the work
 *	due, outcome	what they should have; ledger, what they have
 *	export, packer	the difference, as UPDATEs; pacer holds some back
 *	outbound	what the protocol itself changes
 *	fib, vrf	feed the kernel's tables; pftable, the firewall's
 * One rule each
 *	damping, drain, flowcheck, reflect, role
 * Upkeep
 *	sweep		any walk over a whole table
 *	reload, trial	a new configuration, for good or as a dry run
 *	deferral	waits for the neighbors after a restart or a crash
 *	crash_withdraw	takes back what a dead RDE had advertised, by crash_file
 *	shortage	sheds a neighbor when memory is short; usage says which
 * Questions
 *	show, census, dump, explain (with recount)
 *
 * This file is its start, and its two channels.
 */
#include "common/text.h"
#include "common/wire/message.h"
#include "bgpd/child.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/ctl/stats.h"
#include "bgpd/rde/import/damping.h"
#include "bgpd/rde/ctl/mrt_table.h"
#include "bgpd/rde/ctl/explain.h"
#include "bgpd/rde/fib/fib.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/import/update_in.h"
#include "bgpd/rde/ctl/inject.h"
#include "bgpd/rde/import/network.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/fib/pftable.h"
#include "bgpd/rde/rde.h"
#include "bgpd/rde/lifecycle/reload.h"
#include "bgpd/rde/import/import_policy.h"
#include "bgpd/rde/rib/prefetch.h"
#include "bgpd/rde/lifecycle/memory_shortage.h"
#include "bgpd/rde/ctl/show.h"
#include "bgpd/rde/lifecycle/dryrun.h"
#include "bgpd/rde/export/eor.h"
#include "bgpd/rde/rpki/rpki.h"
#include "bgpd/rde/fib/vrf.h"
#include "bgpd/rde/lifecycle/crash_withdraw.h"
#include "bgpd/rde/lifecycle/selection_deferral.h"

/* Input pauses while the parent is this far behind with next hops. */
#define PARENT_BACKLOG_MAX (4096 * 1024UL)

struct rde rde;

/* NULL if the id is no session's, or the session is over. */
static struct peer *
session_peer(uint32_t id)
{
	return id <= SESSION_ID_MAX && peers[id] != NULL && !peers[id]->down ?
	    peers[id] :
	    NULL;
}

static bool
session_valid(const struct msg_session *s)
{
	for (size_t i = 0; i < nitems(s->local); i++)
		if ((s->local[i].af != AF_UNSPEC &&
			!addr_valid(&s->local[i])) ||
		    (s->subnet[i].af != AF_UNSPEC &&
			!prefix_valid(&s->subnet[i])))
			return false;
	return addr_valid(&s->remote) && prefix_valid(&s->neighbor.prefix) &&
	    TEXT_TERMINATED(s->neighbor.interface) &&
	    (s->link_local.af == AF_UNSPEC ||
		addr_is_link_local(&s->link_local)) &&
	    s->remote_as != 0 && s->families >> FAMILY_COUNT == 0 &&
	    s->message_max >= BGP_MESSAGE_MAX &&
	    s->message_max <= BGP_EXTENDED_MAX;
}

static bool
can_resume(const struct peer *peer, const struct msg_session *s)
{
	return peer->gr_helper && !peer->down &&
	    session_continues(&peer->session, s);
}

static bool
on_session_up(struct imsg *msg, void *arg UNUSED)
{
	struct msg_session session;
	bool resynced = msg->type == MSG_SESSION_RESYNC;
	struct peer *gr_helper;
	uint64_t had = 0;

	get_bytes(&msg->body, &session, sizeof(session));
	get_bytes(&msg->body, &had, resynced ? sizeof(had) : 0);
	if (!cursor_done(&msg->body) || !session_valid(&session) ||
	    rde.config == NULL || msg->id == 0 || msg->id > SESSION_ID_MAX)
		return false;
	if ((gr_helper = peers[msg->id]) == NULL)
		peer_up(msg->id, &session);
	else if (can_resume(gr_helper, &session))
		peer_end_restart(gr_helper, &session);
	else
		return false;
	if (resynced) {
		deferral_expect(peers[msg->id], had);
		crash_withdraw_adopt(peers[msg->id]);
	}
	return true;
}

static bool
on_session_moved(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);
	struct msg_session session;

	if (!IMSG_GET(msg, &session) || !session_valid(&session) ||
	    peer == NULL ||
	    memcmp(&session, &peer->session,
		offsetof(struct msg_session, local)) != 0)
		return false;
	peer_move(peer, &session);
	return true;
}

static bool
on_session_restarting(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);
	uint32_t kept;

	if (!IMSG_GET(msg, &kept) || peer == NULL || peer->gr_helper)
		return false;
	peer_begin_restart(peer, kept);
	return true;
}

static bool
on_session_down(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);

	if (peer != NULL)
		peer_down(peer);
	return peer != NULL;
}

static bool
on_updates(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);
	struct cursor *c = &msg->body;

	if (peer == NULL)
		return true;
	peer->consumed += c->left;
	while (c->left > 0 && !peer->stopped) {
		struct cursor scouted = get_cursor(c,
		    prefetch_updates(cursor_rest(c)));
		struct span m;

		if (scouted.left == 0)
			return false;
		while (!peer->stopped && message_next(&scouted, &m)) {
			if (message_type_of(m) == BGP_UPDATE)
				import_update(peer, message_body(m));
			else if (message_type_of(m) == BGP_ROUTE_REFRESH)
				eor_on_refresh_marker(peer, message_body(m));
			else
				return false;
		}
	}
	import_flush_cache();
	peer_report(peer);
	memory_shortage_note_input(peer->id);
	if (channel_backlog(rde.parent) > PARENT_BACKLOG_MAX)
		channel_pause(rde.sessions, true);
	return true;
}

static bool
on_refresh(struct imsg *msg, void *arg UNUSED)
{
	struct peer *peer = session_peer(msg->id);
	uint32_t family;

	if (!IMSG_GET(msg, &family) || family >= FAMILY_COUNT)
		return false;
	if (peer == NULL)
		return true;
	eor_send_borr(&peer->members[family], &families[family]);
	update_group_refresh(&peer->members[family]);
	return true;
}

static bool
on_written(struct imsg *msg, void *arg UNUSED)
{
	struct msg_written written;

	while (msg->body.left > 0) {
		struct peer *peer;

		if (!get_bytes(&msg->body, &written, sizeof(written)))
			return false;
		if ((peer = session_peer(written.session)) == NULL)
			continue;
		peer->backlog -= MIN(written.bytes, peer->backlog);
		update_group_on_credit(peer);
	}
	crash_withdraw_resume();
	return true;
}

static bool
on_client(struct imsg *msg, void *arg UNUSED)
{
	static const struct client_command commands[] = {
		{ CMD_SHOW_RIB, show_rib },
		{ CMD_SHOW_MEMORY, stats_memory },
		{ CMD_SHOW_SETS, stats_sets },
		{ CMD_EXPLAIN, explain },
		{ CMD_NETWORK_SHOW, show_rib },
		{ CMD_NETWORK_ADD, inject_add },
		{ CMD_NETWORK_DELETE, inject_delete },
		{ CMD_NETWORK_FLUSH, inject_flush },
		{ CMD_DAMPING_CLEAR, damping_clear },
		{ 0 },
	};

	return rde.config != NULL && client_serve(msg, commands);
}

static void
on_sessions_drained(void *arg UNUSED)
{
	advertised_on_flushed();
	rib_on_flushed();
	crash_withdraw_resume();
	update_group_wake_all();
}

/* The parent sees the session engine go, and decides what follows. */
static void
on_sessions_ended(const char *error, void *arg UNUSED)
{
	if (error != NULL)
		fatalx("session engine: %s", error);
}

static bool
on_sibling(struct imsg *msg, void *arg UNUSED)
{
	static const struct handler handlers[] = {
		{ MSG_UPDATES, on_updates },
		{ MSG_WRITTEN, on_written },
		{ MSG_SESSION_UP, on_session_up },
		{ MSG_SESSION_RESYNC, on_session_up },
		{ MSG_WAIT_OVER, deferral_on_wait_over },
		{ MSG_SESSION_DOWN, on_session_down },
		{ MSG_SESSION_RESTARTING, on_session_restarting },
		{ MSG_SESSION_MOVED, on_session_moved },
		{ MSG_REFRESH, on_refresh },
		{ MSG_STATS_REQUEST, stats_on_request },
		{ MSG_CLIENT, on_client },
		{ MSG_RTR_BEGIN, rpki_on_message },
		{ MSG_RTR_RECORDS, rpki_on_message },
		{ MSG_RTR_COMMIT, rpki_on_message },
		{ MSG_RTR_DROP, rpki_on_message },
		{ 0 },
	};
	static const struct channel_ops ops = { handlers, on_sessions_ended,
		on_sessions_drained, .takes_fds = true };

	if (msg->fd == -1 || rde.sessions != NULL)
		return false;
	rde.sessions = channel_open(msg->fd, &ops, NULL);
	msg->fd = -1;
	return true;
}

static bool
on_fib_start(struct imsg *msg UNUSED, void *arg UNUSED)
{
	if (rde.runtime != NULL)
		fib_feed_start();
	return rde.runtime != NULL;
}

static void
on_parent_drained(void *arg UNUSED)
{
	fib_feed_resume();
	vrf_feed_resume();
	pftable_feed_resume();
	if (rde.sessions != NULL)
		channel_pause(rde.sessions, memory_shortage_pauses_input());
}

static void
on_parent_ended(const char *error, void *arg UNUSED)
{
	if (error != NULL)
		fatalx("parent: %s", error);
	loop_stop();
}

int
rde_main(void)
{
	static const struct handler handlers[] = {
		{ MSG_NEXTHOP_STATE, nexthop_on_state },
		{ MSG_NETWORKS, network_on_kernel },
		{ MSG_NETWORKS_END, network_on_kernel_end },
		{ MSG_FIB_START, on_fib_start },
		{ MSG_CONFIG, reload_on_part },
		{ MSG_CONFIG_COMMIT, reload_on_commit },
		{ MSG_CONFIG_DRYRUN, reload_on_dryrun },
		{ MSG_DRYRUN_NETWORKS, dryrun_on_networks },
		{ MSG_CRASH_FILE, crash_withdraw_on_file },
		{ MSG_INJECTED, inject_on_replay },
		{ MSG_DUMP, mrt_table_on_request },
		{ MSG_MEMORY_STATE, memory_shortage_on_state },
		{ MSG_SIBLING, on_sibling },
		{ MSG_VERBOSE, child_set_verbose },
		{ 0 },
	};
	static const struct channel_ops ops = { handlers, on_parent_ended,
		on_parent_drained, .takes_fds = true };

	rde.parent = child_attach(&ops);
	arena_use_huge_pages();
	rib_init();
	advertised_init();
	peer_init();
	memory_shortage_init();
	loop_run();
	return 0;
}
