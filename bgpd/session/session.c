/*
 * The session engine runs the TCP connections, the BGP state machines and the
 * control socket. It never blocks, holds no routes, and gets its listening and
 * connecting sockets from the parent. This file handles the parent's messages.
 *
 * Each folder may use only the folders that are listed before it.
 *
 *	io/	 accepts, reads and writes connections, and knows the
 *		 interfaces and the reserve of file descriptors.
 *	rde/	 talks to the route decision engine: UPDATEs both ways, flow
 *		 control, and the selection deferral.
 *	rtr/	 is the RTR client, which fetches data from the RPKI caches.
 *	bgp/	 has the neighbors: their table, the state machine, capability
 *		 negotiation, the graceful restart helper, GTSM, and the checks
 *		 for TCP MD5 and IPsec.
 *	observe/ has the observers of bgp/observer.h: `bgpctl monitor`, the MRT
 *		 message log, the diagnostic attribute and malformed UPDATEs.
 *	ctl/	 answers bgpctl, and serves the metrics over HTTP.
 *
 * A received UPDATE passes io/conn.c, bgp/receive.c and rde/rde_link.c. An
 * UPDATE from the RDE passes rde/rde_link.c, rde/output_fanout.c and io/outq.c.
 */
#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/child.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/session/bgp/awaited.h"
#include "bgpd/session/bgp/graceful_restart.h"
#include "bgpd/session/bgp/memory_shed.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/bgp/rde_resync.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/ctl/control.h"
#include "bgpd/session/ctl/ctl_status.h"
#include "bgpd/session/ctl/metrics_http.h"
#include "bgpd/session/io/fd_reserve.h"
#include "bgpd/session/io/interface_table.h"
#include "bgpd/session/io/saved_state_tx.h"
#include "bgpd/session/observe/diag_rx.h"
#include "bgpd/session/observe/malformed.h"
#include "bgpd/session/observe/monitor.h"
#include "bgpd/session/observe/mrt_log.h"
#include "bgpd/session/rtr/rtr_client.h"

/* At shutdown, the last NOTIFICATIONs get this long to be written. */
#define SHUTDOWN_FLUSH_MS 1000

static struct channel *parent;
static struct config *staged;
static bool has_rde, stopping;
static int exit_status;

/*
 * The socket to a new RDE waits here until the dead RDE's last messages have
 * been read.
 */
static int next_rde_fd = -1;

static void
shut_down(bool graceful)
{
	if (stopping)
		return;
	stopping = true;
	saved_state_freeze();
	listen_close_all();
	metrics_http_close_all();
	neighbor_table_shut_down(graceful);
	rtr_client_close_all();
	loop_stop_after(SHUTDOWN_FLUSH_MS);
	conn_when_flushed(loop_stop);
}

static void
on_rde_ended(const char *error)
{
	if (error != NULL)
		fatalx("from the route decision engine: %s", error);
	if (next_rde_fd != -1 && !stopping)
		rde_resync(next_rde_fd, on_rde_ended);
	next_rde_fd = -1;
}

/* Takes the socket to the first RDE, or to one that replaces a dead RDE. */
static bool
on_sibling(struct imsg *msg, void *arg UNUSED)
{
	if (msg->fd == -1)
		return false;
	if (next_rde_fd != -1)
		close(next_rde_fd);
	next_rde_fd = has_rde ? msg->fd : -1;
	if (!has_rde)
		rde_link_open(msg->fd, &receive_rde_link_ops, on_rde_ended);
	else if (!rde_link_is_open())
		on_rde_ended(NULL);
	has_rde = true;
	msg->fd = -1;
	return true;
}

static bool
on_config(struct imsg *msg, void *arg UNUSED)
{
	return config_receive(&staged, msg);
}

/* Restores the state from before a restart, at the first configuration. */
static void
begin_run(struct config *first)
{
	bool restarted = first->global.start == START_GRACEFUL;

	neighbor_table_begin(first);
	graceful_restart_begin_run(restarted);
	if (restarted)
		awaited_begin_deferral(DEFERRAL_RESTART);
	saved_state_restore();
}

static bool
on_commit(struct imsg *msg UNUSED, void *arg UNUSED)
{
	if (!has_rde || staged == NULL)
		return false;
	if (stopping)
		return true;

	rtr_client_configure(staged);
	if (neighbor_table_config() == NULL)
		begin_run(staged);

	/*
	 * Connections that were made under an old key are accepted first, so
	 * that the old settings apply to them.
	 */
	listen_drain(neighbor_table_accept);
	neighbor_table_configure(staged);
	staged = NULL;
	listen_commit();
	metrics_http_commit();
	channel_send(parent, MSG_CONFIG_APPLIED, 0, NULL, 0);
	return true;
}

static bool
on_dry_run(struct imsg *msg UNUSED, void *arg UNUSED)
{
	if (staged == NULL)
		return false;
	neighbor_table_dry_run(staged, parent);
	config_free(staged);
	staged = NULL;
	channel_send(parent, MSG_DRYRUN_END, 0, NULL, 0);
	return true;
}

static bool
on_listener(struct imsg *msg, void *arg UNUSED)
{
	if (msg->type == MSG_LISTENER)
		listen_stage(msg->fd, neighbor_table_accept, false);
	else if (msg->type == MSG_METRICS_LISTENER)
		metrics_http_stage(msg->fd);
	else if (msg->id != 0)
		listen_stage(msg->fd, control_accept_restricted, false);
	else
		listen_stage(msg->fd, control_accept, true);
	msg->fd = -1;
	return true;
}

static bool
on_socket(struct imsg *msg, void *arg)
{
	if (msg->fd != -1 && !fd_reserve_allows(msg->fd)) {
		close(msg->fd);
		msg->fd = -1;
	}
	return conn_take_socket(msg, arg);
}

static bool
on_interface(struct imsg *msg, void *arg UNUSED)
{
	neighbor_table_review();
	return msg->type == MSG_INTERFACE ? interface_table_update(msg) :
					    interface_table_remove(msg);
}

static bool
on_shutdown(struct imsg *msg, void *arg UNUSED)
{
	shut_down(msg->id != 0);
	return true;
}

static void
on_parent_drained(void *arg)
{
	control_parent_drained(arg);
	saved_state_resume();
}

static void
on_parent_ended(const char *error, void *arg UNUSED)
{
	exit_status |= error != NULL;
	shut_down(neighbor_table_config() != NULL &&
	    neighbor_table_config()->global.graceful_restart_always);
}

int
session_main(void)
{
	static const struct handler handlers[] = {
		{ MSG_SIBLING, on_sibling },
		{ MSG_CONFIG, on_config },
		{ MSG_CONFIG_COMMIT, on_commit },
		{ MSG_CONFIG_DRYRUN, on_dry_run },
		{ MSG_VERBOSE, child_set_verbose },
		{ MSG_DUMP, mrt_log_on_dump },
		{ MSG_LISTENER, on_listener },
		{ MSG_CONTROL_LISTENER, on_listener },
		{ MSG_METRICS_LISTENER, on_listener },
		{ MSG_SOCKET, on_socket },
		{ MSG_INTERFACE, on_interface },
		{ MSG_INTERFACE_GONE, on_interface },
		{ MSG_MEMORY_EXHAUSTED, memory_shed_on_exhausted },
		{ MSG_SHUTDOWN, on_shutdown },
		{ MSG_STATUS, ctl_status_on_parent },
		{ MSG_SAVED_NEIGHBOR, saved_state_on_record },
		{ 0 },
	};
	static const struct channel_ops ops = { .handlers = handlers,
		.ended = on_parent_ended,
		.drained = on_parent_drained,
		.takes_fds = true };

	parent = child_attach(&ops);
	fd_reserve_fill();
	conn_init(parent);
	control_init(parent);
	saved_state_tx_init(parent);
	observer_register(&monitor_observer);
	observer_register(&mrt_log_observer);
	observer_register(&diag_rx_observer);
	observer_register(&malformed_observer);
	loop_run();
	return exit_status;
}
