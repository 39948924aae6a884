#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/session/ctl/control.h"
#include "bgpd/session/ctl/ctl_neighbor.h"
#include "bgpd/session/ctl/ctl_show.h"
#include "bgpd/session/ctl/ctl_status.h"
#include "bgpd/session/ctl/metrics.h"
#include "bgpd/session/observe/diag_rx.h"
#include "bgpd/session/observe/malformed.h"
#include "bgpd/session/observe/monitor.h"
#include "bgpd/session/rde/rde_link.h"
#include "bgpd/session/rtr/rtr_client.h"

#define REQUEST_WAIT_MS 5000

/* This leaves room for the request of another version of bgpctl. */
#define REQUEST_MAX 4096

enum process { BY_ENGINE, BY_RDE, BY_PARENT };

/*
 * This table says which process answers each command. `run` is the handler of a
 * command that the session engine answers.
 */
static const struct destination {
	enum process process;
	bool restricted_ok; /* allowed on a restricted socket */
	void (*run)(struct client *, const struct ctl_request *);
} destinations[CMD_COUNT] = {
	[CMD_SHOW_NEIGHBOR] = { BY_ENGINE, true, ctl_show_neighbors },
	[CMD_SHOW_DIAGNOSTIC] = { BY_ENGINE, true, diag_rx_show },
	[CMD_SHOW_METRICS] = { BY_ENGINE, true, metrics_show },
	[CMD_SHOW_RTR] = { BY_ENGINE, true, rtr_client_show },
	[CMD_SHOW_MALFORMED] = { BY_ENGINE, true, malformed_show },
	[CMD_SHOW_STATUS] = { BY_ENGINE, true, ctl_status_show },
	[CMD_MONITOR] = { BY_ENGINE, false, monitor_start },
	[CMD_NEIGHBOR_UP] = { BY_ENGINE, false, ctl_neighbor_up },
	[CMD_NEIGHBOR_DOWN] = { BY_ENGINE, false, ctl_neighbor_down },
	[CMD_NEIGHBOR_CLEAR] = { BY_ENGINE, false, ctl_neighbor_clear },
	[CMD_NEIGHBOR_REFRESH] = { BY_ENGINE, false, ctl_neighbor_refresh },
	[CMD_NEIGHBOR_DESTROY] = { BY_ENGINE, false, ctl_neighbor_destroy },

	[CMD_SHOW_RIB] = { BY_RDE, true, NULL },
	[CMD_SHOW_MEMORY] = { BY_RDE, true, NULL },
	[CMD_SHOW_SETS] = { BY_RDE, true, NULL },
	[CMD_EXPLAIN] = { BY_RDE, false, NULL },
	[CMD_NETWORK_SHOW] = { BY_RDE, true, NULL },
	[CMD_NETWORK_ADD] = { BY_RDE, false, NULL },
	[CMD_NETWORK_DELETE] = { BY_RDE, false, NULL },
	[CMD_NETWORK_FLUSH] = { BY_RDE, false, NULL },
	[CMD_DAMPING_CLEAR] = { BY_RDE, false, NULL },

	[CMD_SHOW_FIB] = { BY_PARENT, true, NULL },
	[CMD_SHOW_NEXTHOP] = { BY_PARENT, true, NULL },
	[CMD_SHOW_INTERFACES] = { BY_PARENT, true, NULL },
	[CMD_SHOW_TABLES] = { BY_PARENT, true, NULL },
	[CMD_EXPLAIN_KERNEL] = { BY_PARENT, false, NULL },
	[CMD_FIB_COUPLE] = { BY_PARENT, false, NULL },
	[CMD_FIB_DECOUPLE] = { BY_PARENT, false, NULL },
	[CMD_RELOAD] = { BY_PARENT, false, NULL },
	[CMD_RELOAD_DRY_RUN] = { BY_PARENT, false, NULL },
	[CMD_CONFIRM] = { BY_PARENT, false, NULL },
	[CMD_LOG_VERBOSE] = { BY_PARENT, false, NULL },
	[CMD_LOG_BRIEF] = { BY_PARENT, false, NULL },
	[CMD_STOP_GRACEFULLY] = { BY_PARENT, false, NULL },
};

/* A pending client is a control connection whose request has not come yet. */
struct pending_client {
	struct channel *channel;
	struct event *timeout;
	bool restricted;
};

static struct channel *parent;

/*
 * This many clients have been queued for the parent since its channel was last
 * empty.
 */
static unsigned int clients_in_transit;

/*
 * Pending clients are counted apart for the restricted and the unrestricted
 * sockets, so that a looking glass cannot lock the operator out.
 */
static unsigned int pending_count[2];

/* Frees a pending client, and returns its socket, which stays open. */
static int
detach(struct pending_client *pending)
{
	int fd = channel_detach(pending->channel);

	pending_count[pending->restricted]--;
	event_free(pending->timeout);
	free(pending);
	return fd;
}

static void
refuse(int fd, bool restricted, const char *why)
{
	struct client *client = client_adopt(fd, restricted);

	if (client != NULL)
		client_fail(client, "%s", why);
}

static bool
pass_to_parent(const struct ctl_request *request, int fd)
{
	if (clients_in_transit == CLIENTS_MAX)
		return false;
	clients_in_transit++;
	channel_send_fd(parent, MSG_CLIENT, 0, request, sizeof(*request), fd);
	return true;
}

void
control_parent_drained(void *arg UNUSED)
{
	clients_in_transit = 0;
	monitor_log_drained();
}

static void
dispatch(const struct ctl_request *request, int fd)
{
	const struct destination *to = &destinations[request->command];
	struct client *client;

	switch (to->process) {
	case BY_ENGINE:
		if ((client = client_adopt(fd, request->restricted)) != NULL)
			to->run(client, request);
		break;
	case BY_RDE:
		if (!rde_link_pass_client(request, fd))
			refuse(fd, request->restricted,
			    rde_link_is_open() ?
				"the route decision engine is too busy" :
				"the route decision engine is being started again");
		break;
	case BY_PARENT:
		if (!pass_to_parent(request, fd))
			refuse(fd, request->restricted,
			    "the parent process is too busy");
		break;
	}
}

static bool
on_request(struct imsg *msg, void *arg)
{
	struct pending_client *pending = arg;
	bool restricted = pending->restricted;
	struct ctl_request request;
	bool valid = control_get_request(&msg->body, &request);
	int fd = detach(pending);

	request.restricted = restricted;
	if (msg->id != CONTROL_VERSION)
		refuse(fd, restricted,
		    "this bgpctl and the running bgpd (" VERSION
		    ") are of different versions");
	else if (!valid)
		refuse(fd, restricted, "malformed request");
	else if (restricted && !destinations[request.command].restricted_ok)
		refuse(fd, restricted, "not permitted on a restricted socket");
	else
		dispatch(&request, fd);
	return true;
}

static void
on_ended(const char *error, void *arg)
{
	if (error != NULL)
		log_debug("control connection: %s", error);
	close(detach(arg));
}

static void
on_timeout(int fd UNUSED, short what UNUSED, void *arg)
{
	bool restricted = ((struct pending_client *)arg)->restricted;

	refuse(detach(arg), restricted, "no request came in time");
}

static void
admit(int fd, bool restricted)
{
	static const struct handler handlers[] = {
		{ CTL_REQUEST, on_request },
		{ 0 },
	};
	static const struct channel_ops ops = { .handlers = handlers,
		.ended = on_ended,
		.body_max = REQUEST_MAX };
	struct pending_client *pending;

	if (pending_count[restricted] == CLIENTS_MAX) {
		refuse(fd, restricted, "too many control connections");
		return;
	}
	pending_count[restricted]++;
	pending = xcalloc(1, sizeof(*pending));
	pending->restricted = restricted;
	pending->channel = channel_open(fd, &ops, pending);
	pending->timeout = loop_event(-1, 0, on_timeout, pending);
	loop_after(pending->timeout, REQUEST_WAIT_MS);
}

void
control_accept(int fd, const struct sockaddr_storage *from UNUSED)
{
	admit(fd, false);
}

void
control_accept_restricted(int fd, const struct sockaddr_storage *from UNUSED)
{
	admit(fd, true);
}

void
control_init(struct channel *to_parent)
{
	parent = to_parent;
	monitor_init(to_parent);
}
