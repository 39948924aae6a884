/*
 * The route decision engine (RDE) holds the RIBs, runs the filters and the
 * decision process, and builds UPDATEs. It opens no network socket and no file.
 *
 * Its folders are layers. Each may include only those above it in this list.
 *	context.h	the channels, and the configuration in force
 *	attr/		interned attribute sets and next hops
 *	rib/		routing instances, peers, tables and the decision
 *	rpki/		ROAs and ASPAs, and validation against them
 *	policy/		compiles filter rules and runs them
 *	import/		from UPDATEs and our own networks into the tables
 *	export/		update groups, the Adj-RIB-Out, and outgoing UPDATEs
 *	fib/		feeds the kernel's routing and firewall tables
 *	lifecycle/	sessions, reloads, restarts and shortage of memory
 *	ctl/		answers bgpctl, and dumps tables as MRT
 *
 * This file starts the process, and gives each message to its handler.
 */
#include "bgpd/child.h"
#include "bgpd/ctl_commands.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/ctl/inject.h"
#include "bgpd/rde/ctl/mrt_table.h"
#include "bgpd/rde/ctl/stats.h"
#include "bgpd/rde/export/update_group.h"
#include "bgpd/rde/fib/feed.h"
#include "bgpd/rde/fib/fib.h"
#include "bgpd/rde/import/network.h"
#include "bgpd/rde/import/update_in.h"
#include "bgpd/rde/lifecycle/crash_withdraw.h"
#include "bgpd/rde/lifecycle/dryrun.h"
#include "bgpd/rde/lifecycle/memory_shortage.h"
#include "bgpd/rde/lifecycle/peer_fsm.h"
#include "bgpd/rde/lifecycle/reload.h"
#include "bgpd/rde/lifecycle/selection_deferral.h"
#include "bgpd/rde/lifecycle/session_msg.h"
#include "bgpd/rde/rib/walk.h"
#include "bgpd/rde/rpki/rpki.h"

/* Serves a bgpctl request that the session engine has passed on. */
static bool
on_client(struct imsg *msg, void *arg UNUSED)
{
	return rde.config != NULL && client_serve(msg, rde_commands);
}

/* Runs when all output to the session engine has left this process. */
static void
on_sessions_drained(void *arg UNUSED)
{
	advertised_on_flushed();
	rib_on_flushed();
	crash_withdraw_resume();
	update_group_wake_all();
}

/*
 * The parent notices that the session engine has exited, and decides what to
 * restart, so a clean end of this channel needs no action here.
 */
static void
on_sessions_ended(const char *error, void *arg UNUSED)
{
	if (error != NULL)
		fatalx("session engine: %s", error);
}

/* Handles MSG_SIBLING, which carries the socket to the session engine. */
static bool
on_sibling(struct imsg *msg, void *arg UNUSED)
{
	static const struct handler handlers[] = {
		{ MSG_UPDATES, session_msg_on_updates },
		{ MSG_WRITTEN, session_msg_on_written },
		{ MSG_SESSION_UP, session_msg_on_up },
		{ MSG_SESSION_RESYNC, session_msg_on_up },
		{ MSG_DEFERRAL_WAIT_OVER, selection_deferral_on_wait_over },
		{ MSG_SESSION_DOWN, session_msg_on_down },
		{ MSG_SESSION_RESTARTING, session_msg_on_restarting },
		{ MSG_SESSION_MOVED, session_msg_on_moved },
		{ MSG_REFRESH, session_msg_on_refresh },
		{ MSG_STATS_REQUEST, stats_on_request },
		{ MSG_CLIENT, on_client },
		{ MSG_RTR_BEGIN, rpki_on_message },
		{ MSG_RTR_RECORDS, session_msg_on_rtr_records },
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

/* Runs when all output to the parent has left this process. */
static void
on_parent_drained(void *arg UNUSED)
{
	feed_resume_all();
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
		{ MSG_NEXTHOP_STATE, walk_on_nexthop_state },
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
	peer_fsm_init();
	update_in_init();
	memory_shortage_init();
	loop_run();
	return 0;
}
