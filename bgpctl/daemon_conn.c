#include <sys/socket.h>
#include <sys/un.h>

#include <errno.h>
#include <unistd.h>

#include "bgpctl/daemon_conn.h"

#define BATCH_SIZE (64 * 1024UL)

/* Every bgpd says this when it refuses a request of another version. */
#define VERSION_REFUSAL "are of different versions"

/*
 * In an upgrade, this bgpctl may have to stop the daemon of an earlier release.
 * Each row tells how a release reads `stop graceful`: the request begins with
 * the command's number, and the rest of it is zero.
 */
static const struct released_stop {
	uint32_t version; /* its CONTROL_VERSION */
	uint32_t command; /* its CMD_STOP_GRACEFULLY */
	size_t size;	  /* the size of its struct ctl_request */
} released_stops[] = {
	{ 6, 32, 476 }, /* 0.1.0 */
};

static bool
cannot_connect(struct daemon_conn *conn)
{
	const char *hint = "cannot reach bgpd";

	if (errno == ENOENT || errno == ECONNREFUSED)
		hint = "bgpd is not running";
	else if (errno == EACCES || errno == EPERM)
		hint = "you lack the permission to control bgpd";
	return result_fail(conn->result, "%s (%s: %s)", hint, conn->path,
	    strerror(errno));
}

static bool
connect_socket(struct daemon_conn *conn)
{
	struct sockaddr_un to = { .sun_family = AF_UNIX };

	if (strlcpy(to.sun_path, conn->path, sizeof(to.sun_path)) >=
	    sizeof(to.sun_path)) {
		errno = ENAMETOOLONG;
		return cannot_connect(conn);
	}
	if ((conn->link.fd = socket(AF_UNIX, SOCK_STREAM, 0)) == -1)
		return cannot_connect(conn);
	conn->phase = PHASE_READING_REPLY;
	return connect(conn->link.fd, (struct sockaddr *)&to, sizeof(to)) ==
	    0 ||
	    cannot_connect(conn);
}

bool
daemon_conn_bad_reply(struct daemon_conn *conn)
{
	return result_fail(conn->result,
	    "cannot understand bgpd's answer; is it another version?");
}

/* Records CTL_DONE in the result: its text is the error, or else a warning. */
static void
take_done(struct daemon_conn *conn, const struct imsg *done)
{
	const char *text = (const char *)done->body.at;
	int len = (int)done->body.left;

	while (len > 0 && text[len - 1] == '\n')
		len--;
	conn->phase = PHASE_DONE;
	if (done->id != 0 && len == 0)
		result_fail(conn->result, "bgpd refused the request");
	else if (done->id != 0)
		result_fail(conn->result, "%.*s", len, text);
	else if (len > 0)
		result_warn(conn->result, "%.*s", len, text);
}

/* Reads the next message. Returns false for CTL_DONE, and on failure. */
static bool
receive(struct daemon_conn *conn, struct imsg *msg)
{
	int got;

	while ((got = imsg_next(&conn->link, msg)) == 0) {
		ssize_t n;

		if (conn->before_read != NULL)
			conn->before_read(conn, conn->arg);
		if (conn->result->failed)
			return false;
		n = imsg_read(&conn->link);
		if (n == 0 || (n == -1 && errno != EINTR))
			return result_fail(conn->result, "%s",
			    conn->endless ?
				"bgpd has gone away" :
				"bgpd closed the connection before it had finished");
	}
	if (got == -1)
		return daemon_conn_bad_reply(conn);
	if (msg->type == CTL_DONE)
		take_done(conn, msg);
	return msg->type != CTL_DONE;
}

/*
 * Writes all that is queued. If the daemon has closed the connection, this
 * reads its CTL_DONE, which may give the reason.
 */
static bool
flush(struct daemon_conn *conn)
{
	struct imsg msg;

	if (imsg_write(&conn->link))
		return true;
	shutdown(conn->link.fd, SHUT_WR);
	receive(conn, &msg);
	return daemon_conn_bad_reply(conn);
}

/*
 * Connects and sends the request, unless that has been done. For a command that
 * sends routes, this also waits for CTL_READY. Returns false on failure.
 */
static bool
start(struct daemon_conn *conn)
{
	struct imsg msg;

	if (conn->result->failed || conn->phase != PHASE_UNCONNECTED ||
	    !connect_socket(conn))
		return !conn->result->failed;
	put_bytes(imsg_begin(&conn->link, CTL_REQUEST, CONTROL_VERSION),
	    conn->request, sizeof(*conn->request));
	imsg_end(&conn->link, -1);
	if (!flush(conn))
		return false;
	if (!conn->result->sends_routes)
		return true;
	if (!receive(conn, &msg) || msg.type != CTL_READY)
		return daemon_conn_bad_reply(conn);
	conn->phase = PHASE_SENDING_ROUTES;
	return true;
}

bool
daemon_conn_send_route(struct daemon_conn *conn, const struct ctl_route *route,
    struct span attrs)
{
	struct buf *out;

	if (attrs.len > BGP_EXTENDED_MAX)
		return result_fail(conn->result,
		    "%s: the attributes would not fit in any message",
		    PREFIX_TEXT(&route->prefix));
	if (!start(conn))
		return false;
	out = imsg_begin(&conn->link, CTL_ROUTE, 0);
	put_bytes(out, route, sizeof(*route));
	put_span(out, attrs);
	imsg_end(&conn->link, -1);
	conn->result->routes++;
	return imsg_backlog(&conn->link) < BATCH_SIZE || flush(conn);
}

static bool
is_refused_for_version(const struct daemon_conn *conn)
{
	return conn->result->failed &&
	    strstr(buf_string(&conn->result->error), VERSION_REFUSAL) != NULL;
}

/*
 * Forgets the error with which the daemon refused our version, and sends `stop
 * graceful` on a new connection, in the form that an earlier release reads.
 */
static void
stop_release(struct daemon_conn *conn, const struct released_stop *stop)
{
	struct buf *out;
	struct imsg msg;

	daemon_conn_close(conn);
	conn->link = (struct imsg_link){ 0 };
	conn->phase = PHASE_UNCONNECTED;
	result_free(conn->result);
	*conn->result = (struct result){ 0 };
	if (!connect_socket(conn))
		return;
	out = imsg_begin(&conn->link, CTL_REQUEST, stop->version);
	put_bytes(out, &stop->command, sizeof(stop->command));
	for (size_t i = sizeof(stop->command); i < stop->size; i++)
		put8(out, 0);
	imsg_end(&conn->link, -1);
	if (flush(conn) && receive(conn, &msg))
		daemon_conn_bad_reply(conn);
}

static bool
next_record(struct daemon_conn *conn, struct imsg *msg)
{
	if (!start(conn) || conn->phase == PHASE_DONE)
		return false;
	if (conn->phase == PHASE_SENDING_ROUTES) {
		conn->phase = PHASE_READING_REPLY;
		imsg_begin(&conn->link, CTL_ROUTES_END, 0);
		imsg_end(&conn->link, -1);
		if (!flush(conn))
			return false;
	}
	return receive(conn, msg);
}

bool
daemon_conn_next(struct daemon_conn *conn, struct imsg *msg)
{
	if (next_record(conn, msg))
		return true;
	if (conn->request->command == CMD_STOP_GRACEFULLY)
		for (size_t i = 0; i < nitems(released_stops); i++)
			if (is_refused_for_version(conn))
				stop_release(conn, &released_stops[i]);
	return false;
}

void
daemon_conn_close(struct daemon_conn *conn)
{
	if (conn->phase != PHASE_UNCONNECTED)
		close(conn->link.fd);
	imsg_clear(&conn->link);
}
