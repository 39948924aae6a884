/*
 * This file takes the parent from start to exit, and gives each message from a
 * child to its handler. The parent is privileged, so it parses nothing from the
 * network.
 *
 * Its folders follow, lowest first. Each may include only those before it.
 *
 * proc/ supervises the processes.
 *
 *	children		starts, replaces and stops the two children
 *	memory			tells the RDE how much memory is left
 *
 * net/ does the privileged work on behalf of the sessions.
 *
 *	sockets			opens listeners and outgoing connections
 *	auth			decides when session keys are installed
 *	tcp_md5, ipsec		install TCP MD5 keys, and IPsec flows and SAs
 *	fd_limit		raises and checks the limit on open files
 *
 * mrt/ writes the MRT table dumps and message logs.
 *
 *	mrt_schedule		decides when each dump is due
 *	mrt_writer		is the process that writes one dump
 *	mrt_name, safe_open	name the file, and open it safely
 *
 * kernel/ follows and fills the kernel's tables.
 *
 *	kernel_events		dispatches netlink and routing messages
 *	interface, kroute	copy the links, and other programs' routes
 *	nexthop			tracks the BGP next hops for the RDE
 *	nexthop_resolve		resolves one next hop, recursively if allowed
 *	fib, fib_table		hold the routes that the RDE wants installed
 *	fib_sync		writes those routes to the kernel
 *	fib_nexthop		holds their gateways and ECMP groups
 *	coupling		decides which tables are written at all
 *	ownership, fib_cleanup	record and remove what a run leaves behind
 *	foreign_routes		warns of programs that touch our routes
 *	redistribute		serves `network connected` and the like
 *	vpn, pftable		manage VRF labels, and firewall tables
 *
 * reload/ brings a configuration into force, and carries state across crashes
 * and restarts.
 *
 *	reload, reload_queue	run the steps of a reload, one at a time
 *	loader			reads the file in a forked process
 *	config_check_os		checks the file against this kernel
 *	router_id		picks a router id if the file has none
 *	config_send		sends a configuration in chunks
 *	dryrun, rollback	serve `reload dry-run` and `reload confirm`
 *	respawn			recovers from the crash of a child
 *	graceful_restart	restarts the daemon and keeps its routes
 *	restart_file		encodes the state that a restart keeps
 *	neighbor_state		copies the state of neighbors and RPKI caches
 *	injected_routes		copies the routes of `bgpctl network add`
 *	status			sends the parent's figures for `show status`
 *
 * ctl/ answers bgpctl.
 *
 *	show, explain_fib	serve `show fib` and the like, and `explain`
 *	couple			serves `fib couple` and `fib decouple`
 */
#include <errno.h>
#include <fcntl.h>
#include <paths.h>
#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "common/text.h"
#include "bgpd/ctl_commands.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/service.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kernel_events.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/pftable.h"
#include "bgpd/parent/kernel/redistribute.h"
#include "bgpd/parent/mrt/mrt_schedule.h"
#include "bgpd/parent/net/auth.h"
#include "bgpd/parent/net/fd_limit.h"
#include "bgpd/parent/net/sockets.h"
#include "bgpd/parent/parent.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/proc/memory.h"
#include "bgpd/parent/reload/dryrun.h"
#include "bgpd/parent/reload/graceful_restart.h"
#include "bgpd/parent/reload/injected_routes.h"
#include "bgpd/parent/reload/loader.h"
#include "bgpd/parent/reload/neighbor_state.h"
#include "bgpd/parent/reload/reload.h"
#include "bgpd/parent/reload/respawn.h"
#include "bgpd/parent/reload/status.h"
#include "bgpd/signals.h"

static bool
on_client(struct imsg *msg, void *arg UNUSED)
{
	channel_pause(to_session, channel_is_full(to_session));
	return client_serve(msg, parent_commands);
}

/*
 * Opens an outgoing connection for the session engine. An unknown neighbor gets
 * ENOENT and is no protocol error, because a reload may have removed it while
 * the request was on its way.
 */
static bool
on_socket_request(struct imsg *msg, void *arg UNUSED)
{
	const struct config *conf = reload_session_config();
	const struct neighbor_conf *neighbor;
	bool for_cache = msg->type == MSG_RTR_SOCKET_REQUEST;
	struct conn_options options;
	struct neighbor_key key;
	int fd = -1, error = ENOENT;
	uint32_t port = 0;

	get_bytes(&msg->body, &key, sizeof(key));
	get_bytes(&msg->body, &options, sizeof(options));
	get_bytes(&msg->body, &port, for_cache ? sizeof(port) : 0);
	if (!cursor_done(&msg->body) || !prefix_valid(&key.prefix) ||
	    !TEXT_TERMINATED(key.interface) || conf == NULL)
		return false;
	neighbor = for_cache ? config_rtr(conf, &key, port) :
			       config_neighbor(conf, &key);
	if (neighbor != NULL && !key_is_template(&key)) {
		fd = sockets_connect(neighbor,
		    &config_keys(conf, neighbor)->md5, options);
		error = fd == -1 ? errno : 0;
	}
	channel_send_fd(to_session, MSG_SOCKET, msg->id, &error, sizeof(error),
	    fd);
	channel_pause(to_session, channel_is_full(to_session));
	return true;
}

static bool
on_neighbor_state(struct imsg *msg, void *arg)
{
	graceful_restart_state_changed();
	return neighbor_state_on_change(msg, arg);
}

static bool
on_injected_route(struct imsg *msg, void *arg)
{
	graceful_restart_state_changed();
	return injected_routes_on_change(msg, arg);
}

static void
on_session_drained(void *arg UNUSED)
{
	channel_pause(to_session, false);
	interface_send_changes();
	status_send_if_changed();
}

static void
on_rde_drained(void *arg UNUSED)
{
	nexthop_resume();
	redistribute_resume();
	reload_resume();
}

static const struct handler from_session[] = {
	{ MSG_LOG, children_on_log },
	{ MSG_CONFIG_APPLIED, reload_on_session_applied },
	{ MSG_DRYRUN_RECORD, dryrun_on_record },
	{ MSG_DRYRUN_END, dryrun_on_end },
	{ MSG_CLIENT, on_client },
	{ MSG_SAVED_NEIGHBOR, on_neighbor_state },
	{ MSG_SOCKET_REQUEST, on_socket_request },
	{ MSG_RTR_SOCKET_REQUEST, on_socket_request },
	{ 0 },
};

static const struct handler from_rde[] = {
	{ MSG_FIB, fib_on_routes },
	{ MSG_VPN_FIB, fib_on_routes },
	{ MSG_PFTABLE, pftable_on_changes },
	{ MSG_NEXTHOP_ADD, nexthop_on_add },
	{ MSG_NEXTHOP_GROUP, nexthop_on_group },
	{ MSG_NEXTHOP_LABELED, nexthop_on_labeled },
	{ MSG_NEXTHOP_DELETE, nexthop_on_delete },
	{ MSG_LOG, children_on_log },
	{ MSG_CONFIG_APPLIED, reload_on_rde_applied },
	{ MSG_CONFIG_CONVERGED, reload_on_rde_converged },
	{ MSG_RESTART_OVER, respawn_on_restart_over },
	{ MSG_CRASH_FILES_DONE, children_on_crash_files_done },
	{ MSG_INJECTED, on_injected_route },
	{ MSG_MEMORY_QUERY, memory_on_query },
	{ MSG_DRYRUN_RECORD, dryrun_on_record },
	{ MSG_DRYRUN_END, dryrun_on_end },
	{ 0 },
};

static const struct channel_ops child_ops[CHILD_ROLES] = {
	[CHILD_SESSION] = { from_session, .drained = on_session_drained,
	    .takes_fds = true },
	[CHILD_RDE] = { from_rde, .drained = on_rde_drained },
};

static void
on_signal(enum signal_action action)
{
	if (action == SIGNAL_RELOAD) {
		reload_request();
	} else if (action == SIGNAL_DUMP_TABLES) {
		mrt_schedule_write_tables();
	} else if (action == SIGNAL_STOP_GRACEFULLY) {
		graceful_restart_stop_daemon();
	} else if (!children_are_stopping()) {
		log_info("shutting down");
		children_stop(false);
	}
}

/*
 * Defers signals until the event loop runs. It also fills descriptors 0 to 2,
 * so that no socket can be mistaken for standard error.
 */
static void
prepare_process(void)
{
	int fd;

	signals_defer();
	while ((fd = open(_PATH_DEVNULL, O_RDWR)) != -1 && fd <= STDERR_FILENO)
		continue;
	if (fd != -1)
		close(fd);
	fd_limit_raise();
}

/*
 * Makes the relative paths of sockets and MRT files go on referring to the
 * directory in which bgpd was started, although a daemon changes its directory
 * to "/". Returns the absolute path of the configuration file.
 */
static const char *
fix_relative_paths(const char *file)
{
	static struct buf path;
	char directory[PATH_MAX];

	if (getcwd(directory, sizeof(directory)) == NULL)
		fatal("getcwd");
	sockets_set_base_dir(directory);
	mrt_schedule_set_base_dir(directory);
	if (file[0] == '/')
		return file;
	buf_printf(&path, "%s/%s", directory, file);
	return buf_string(&path);
}

static void
detach(void)
{
	if (daemon(1, 0) == -1)
		fatal("daemon");
	if (event_reinit(loop_base()) == -1)
		fatalx("cannot create the event loop");
}

int
parent_main(const struct parent_options *options)
{
	const char *file = options->file;
	const struct config *conf;
	bool clean, supervised;

	prepare_process();
	supervised = service_open();
	if (!options->foreground)
		file = fix_relative_paths(file);
	atexit(sockets_close);
	if ((conf = reload_prepare(file, options->macros)) == NULL)
		return 1;
	children_choose_user(conf->global.user, options->foreground);
	if (!options->foreground && !supervised)
		detach();
	if (!options->foreground)
		log_to_syslog();

	log_info("bgpd %s starting", VERSION);
	status_init();
	signals_deliver(on_signal);
	children_start(options->argv0, child_ops, respawn_begin);
	memory_init();
	if (!options->foreground && chdir("/") == -1)
		fatal("chdir");
	interface_send_changes();
	reload_commit();
	loop_run();

	loader_stop();
	clean = children_reap();
	mrt_schedule_finish();
	if (!graceful_restart_close())
		kernel_events_close();
	sockets_close();
	auth_close();
	log_info("exiting");
	return !clean;
}
