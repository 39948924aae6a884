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
	size_t size;	  /* of its struct ctl_request */
} released_stops[] = {
	{ 6, 32, 476 }, /* 0.1.0 */
};

static bool
cannot_connect(struct remote *r)
{
	const char *hint = "cannot reach bgpd";

	if (errno == ENOENT || errno == ECONNREFUSED)
		hint = "bgpd is not running";
	else if (errno == EACCES || errno == EPERM)
		hint = "you lack the permission to control bgpd";
	return outcome_fail(r->outcome, "%s (%s: %s)", hint, r->path,
	    strerror(errno));
}

static bool
dial(struct remote *r)
{
	struct sockaddr_un to = { .sun_family = AF_UNIX };

	if (strlcpy(to.sun_path, r->path, sizeof(to.sun_path)) >=
	    sizeof(to.sun_path)) {
		errno = ENAMETOOLONG;
		return cannot_connect(r);
	}
	if ((r->link.fd = socket(AF_UNIX, SOCK_STREAM, 0)) == -1)
		return cannot_connect(r);
	r->phase = REMOTE_ANSWERING;
	return connect(r->link.fd, (struct sockaddr *)&to, sizeof(to)) == 0 ||
	    cannot_connect(r);
}

bool
remote_reject(struct remote *r)
{
	return outcome_fail(r->outcome,
	    "cannot understand bgpd's answer; is it another version?");
}

static void
take_verdict(struct remote *r, const struct imsg *done)
{
	const char *text = (const char *)done->body.at;
	int len = (int)done->body.left;

	while (len > 0 && text[len - 1] == '\n')
		len--;
	r->phase = REMOTE_DONE;
	if (done->id != 0 && len == 0)
		outcome_fail(r->outcome, "bgpd refused the request");
	else if (done->id != 0)
		outcome_fail(r->outcome, "%.*s", len, text);
	else if (len > 0)
		outcome_warn(r->outcome, "%.*s", len, text);
}

/* The next message, unless that is CTL_DONE. */
static bool
receive(struct remote *r, struct imsg *msg)
{
	int got;

	while ((got = imsg_next(&r->link, msg)) == 0) {
		ssize_t n;

		if (r->await != NULL)
			r->await(r, r->arg);
		if (r->outcome->failed)
			return false;
		n = imsg_read(&r->link);
		if (n == 0 || (n == -1 && errno != EINTR))
			return outcome_fail(r->outcome, "%s",
			    r->endless ?
				"bgpd has gone away" :
				"bgpd closed the connection before it had finished");
	}
	if (got == -1)
		return remote_reject(r);
	if (msg->type == CTL_DONE)
		take_verdict(r, msg);
	return msg->type != CTL_DONE;
}

/* If the daemon has stopped listening, it may have said why. */
static bool
flush(struct remote *r)
{
	struct imsg msg;

	if (imsg_write(&r->link))
		return true;
	shutdown(r->link.fd, SHUT_WR);
	receive(r, &msg);
	return remote_reject(r);
}

static bool
start(struct remote *r)
{
	struct imsg msg;

	if (r->outcome->failed || r->phase != REMOTE_IDLE || !dial(r))
		return !r->outcome->failed;
	put_bytes(imsg_begin(&r->link, CTL_REQUEST, CONTROL_VERSION),
	    r->request, sizeof(*r->request));
	imsg_end(&r->link, -1);
	if (!flush(r))
		return false;
	if (!r->outcome->fed)
		return true;
	if (!receive(r, &msg) || msg.type != CTL_READY)
		return remote_reject(r);
	r->phase = REMOTE_TAKING;
	return true;
}

bool
remote_send_route(struct remote *r, const struct ctl_route *route,
    struct span attrs)
{
	struct buf *out;

	if (attrs.len > BGP_EXTENDED_MAX)
		return outcome_fail(r->outcome,
		    "%s: the attributes would not fit in any message",
		    PREFIX_TEXT(&route->prefix));
	if (!start(r))
		return false;
	out = imsg_begin(&r->link, CTL_ROUTE, 0);
	put_bytes(out, route, sizeof(*route));
	put_span(out, attrs);
	imsg_end(&r->link, -1);
	r->outcome->routes++;
	return imsg_backlog(&r->link) < BATCH_SIZE || flush(r);
}

static bool
is_refused_for_version(const struct remote *r)
{
	return r->outcome->failed &&
	    strstr(buf_string(&r->outcome->error), VERSION_REFUSAL) != NULL;
}

/* Forgets the refusal, and asks again on a new connection. */
static void
stop_release(struct remote *r, const struct released_stop *stop)
{
	struct buf *out;
	struct imsg msg;

	remote_close(r);
	r->link = (struct imsg_link){ 0 };
	r->phase = REMOTE_IDLE;
	outcome_free(r->outcome);
	*r->outcome = (struct outcome){ 0 };
	if (!dial(r))
		return;
	out = imsg_begin(&r->link, CTL_REQUEST, stop->version);
	put_bytes(out, &stop->command, sizeof(stop->command));
	for (size_t i = sizeof(stop->command); i < stop->size; i++)
		put8(out, 0);
	imsg_end(&r->link, -1);
	if (flush(r) && receive(r, &msg))
		remote_reject(r);
}

static bool
next_record(struct remote *r, struct imsg *msg)
{
	if (!start(r) || r->phase == REMOTE_DONE)
		return false;
	if (r->phase == REMOTE_TAKING) {
		r->phase = REMOTE_ANSWERING;
		imsg_begin(&r->link, CTL_ROUTES_END, 0);
		imsg_end(&r->link, -1);
		if (!flush(r))
			return false;
	}
	return receive(r, msg);
}

bool
remote_next(struct remote *r, struct imsg *msg)
{
	if (next_record(r, msg))
		return true;
	if (r->request->command == CMD_STOP_GRACEFULLY)
		for (size_t i = 0; i < nitems(released_stops); i++)
			if (is_refused_for_version(r))
				stop_release(r, &released_stops[i]);
	return false;
}

void
remote_close(struct remote *r)
{
	if (r->phase != REMOTE_IDLE)
		close(r->link.fd);
	imsg_clear(&r->link);
}
