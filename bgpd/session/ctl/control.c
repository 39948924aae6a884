#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/ctl_commands.h"
#include "bgpd/session/ctl/control.h"
#include "bgpd/session/observe/monitor.h"
#include "bgpd/session/rde/rde_link.h"

#define REQUEST_WAIT_MS 5000

/*
 * A request may have this many bytes, which is more than ours need. A bgpctl of
 * another version can then be told that the versions differ.
 */
#define REQUEST_MAX 4096

/* A pending client is a control connection whose request has not come yet. */
struct pending_client {
	struct channel *channel;
	struct event *timeout;
	bool restricted;
};

static struct channel *parent;

/*
 * This many bgpctl connections have been queued for passing to the parent since
 * the channel to the parent was last empty.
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
	enum answered_by process;
	const struct client_command *row = ctl_commands_find(request->command,
	    &process);
	struct client *client;

	if (row == NULL) {
		refuse(fd, request->restricted,
		    "no process answers this command");
		return;
	}
	if (request->restricted && row->access != ANY_SOCKET) {
		refuse(fd, true, "not permitted on a restricted socket");
		return;
	}
	switch (process) {
	case BY_SESSION_ENGINE:
		if ((client = client_adopt(fd, request->restricted)) != NULL)
			row->run(client, request);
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
