/*
 * libevent's evhttp speaks the HTTP, and this file adds the limits that evhttp
 * lacks. A connection gets one request, a limited amount of input, and a
 * deadline that no trickle of bytes extends. The next chunk of the answer is
 * made only when the last has been written. One connection is accepted in each
 * pass of the event loop.
 *
 * libevent 2.1 shows us an evhttp_connection only with its first request, and
 * cannot report that a connection has closed before then. So until the request
 * comes we hold a reference to the connection's bufferevent, which we create
 * ourselves. Through that reference we count the input, end the connection if
 * need be, and check at short intervals whether evhttp has let go of it.
 */
#include <sys/queue.h>

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/http.h>
#include <event2/listener.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/session/ctl/metrics.h"
#include "bgpd/session/ctl/metrics_http.h"

#define HTTP_CLIENTS_MAX 16
#define REQUEST_MAX	 8192UL
#define INPUT_MAX	 (4 * REQUEST_MAX)
#define CHUNK_SIZE	 (64 * 1024UL)
#define REQUEST_MS	 5000
#define CLOSE_CHECK_MS	 100
#define ANSWER_MS	 60000
#define ACCEPT_PAUSE_MS	 1000
#define CONTENT_TYPE	 "text/plain; version=0.0.4; charset=utf-8"

struct http_client {
	TAILQ_ENTRY(http_client) link;
	struct bufferevent *stream;

	/*
	 * This is NULL until a request has come. Until then we hold a reference
	 * to `stream`.
	 */
	struct evhttp_connection *connection;
	struct event *deadline;

	/* This timer runs check_closed() while `connection` is NULL. */
	struct event *close_check;

	size_t received; /* in bytes */

	struct scrape *scrape;

	/*
	 * The request is set from the start of a scrape until its last chunk is
	 * queued.
	 */
	struct evhttp_request *request;

	struct task writer;
	struct buf chunk;
};

/* The server exists only while there are listeners. */
static struct evhttp *server;

static VEC(struct evhttp_bound_socket *) listeners;
static VEC(int) staged;
static TAILQ_HEAD(, http_client) clients = TAILQ_HEAD_INITIALIZER(clients);
static size_t client_count;

static void *
allocated(void *object)
{
	if (object == NULL)
		fatalx("out of memory");
	return object;
}

static void
set_accepting(bool accepting)
{
	VEC_FOREACH(bound, &listeners) {
		struct evconnlistener *l =
		    evhttp_bound_socket_get_listener(*bound);

		if (accepting)
			evconnlistener_enable(l);
		else
			evconnlistener_disable(l);
	}
}

/*
 * Whenever evhttp is given something to write it starts reading again, and
 * would then drop a client that has only closed its own half of the connection.
 */
static void
stop_reading(struct http_client *c)
{
	bufferevent_disable(c->stream, EV_READ);
}

static void
on_written(struct evhttp_connection *connection UNUSED, void *arg)
{
	task_wake(&((struct http_client *)arg)->writer);
}

/* Makes and queues the next chunk of the answer. It runs as a task. */
static bool
write_chunk(void *arg)
{
	struct http_client *c = arg;
	struct evhttp_request *request = c->request;
	struct evbuffer *out;
	bool more = metrics_continue(c->scrape);

	if (c->chunk.len == 0)
		return more;
	out = allocated(evbuffer_new());
	if (evbuffer_add(out, c->chunk.data, c->chunk.len) == -1)
		fatalx("out of memory");
	c->chunk.len = 0;
	evhttp_send_reply_chunk_with_cb(request, out, on_written, c);
	evbuffer_free(out);
	if (!more) {
		c->request = NULL;
		/*
		 * The last chunk is still unwritten, so this does not close the
		 * connection yet.
		 */
		evhttp_send_reply_end(request);
	}
	stop_reading(c);
	return false;
}

static void
on_ready(void *arg)
{
	struct http_client *c = arg;

	evhttp_send_reply_start(c->request, HTTP_OK, NULL);
	stop_reading(c);
	task_wake(&c->writer);
}

static void
on_sample(void *arg, const struct metric_sample *sample)
{
	metric_format(&((struct http_client *)arg)->chunk, sample);
}

static bool
should_yield(void *arg)
{
	return ((struct http_client *)arg)->chunk.len >= CHUNK_SIZE ||
	    task_should_yield();
}

static void
on_input(struct evbuffer *in UNUSED, const struct evbuffer_cb_info *change,
    void *arg)
{
	struct http_client *c = arg;

	if ((c->received += change->n_added) > INPUT_MAX)
		event_active(c->deadline, EV_TIMEOUT, 0);
}

static void
free_client(struct http_client *c)
{
	metrics_end(c->scrape);
	task_cancel(&c->writer);
	event_free(c->deadline);
	event_free(c->close_check);
	buf_free(&c->chunk);
	TAILQ_REMOVE(&clients, c, link);
	client_count--;
	free(c);
}

static void
on_closed(struct evhttp_connection *connection UNUSED, void *arg)
{
	struct http_client *c = arg;

	/* If the client has closed, evhttp leaves us the unfinished request. */
	if (c->request != NULL &&
	    evhttp_request_get_connection(c->request) == NULL)
		evhttp_request_free(c->request);
	evbuffer_remove_cb(bufferevent_get_input(c->stream), on_input, c);
	free_client(c);
}

/* Closes the connection, and frees the client. */
static void
close_client(struct http_client *c)
{
	if (c->connection != NULL) {
		evhttp_connection_free(c->connection); /* calls on_closed() */
		return;
	}
	/* evhttp frees a connection whose bufferevent reports a timeout. */
	bufferevent_trigger_event(c->stream,
	    BEV_EVENT_READING | BEV_EVENT_TIMEOUT, 0);
	evbuffer_remove_cb(bufferevent_get_input(c->stream), on_input, c);
	bufferevent_decref(c->stream);
	free_client(c);
}

/*
 * Frees a client that has sent no request, if evhttp has dropped its reference
 * to `stream`. Ours is then the last reference, and dropping it closes the
 * socket.
 */
static void
check_closed(struct http_client *c)
{
	if (bufferevent_decref(c->stream)) {
		free_client(c);
		return;
	}
	bufferevent_incref(c->stream);
	loop_after(c->close_check, CLOSE_CHECK_MS);
}

static void
check_all_closed(void)
{
	struct http_client *c, *next;

	TAILQ_FOREACH_SAFE(c, &clients, link, next)
		if (c->connection == NULL)
			check_closed(c);
}

/* Finds a request's client. From now on, evhttp tells us when it closes. */
static struct http_client *
attach_request(struct evhttp_request *request)
{
	struct evhttp_connection *connection =
	    evhttp_request_get_connection(request);
	struct http_client *c = TAILQ_FIRST(&clients);

	while (c->stream != evhttp_connection_get_bufferevent(connection))
		c = TAILQ_NEXT(c, link);
	if (c->connection == NULL) {
		c->connection = connection;
		evhttp_connection_set_closecb(connection, on_closed, c);
		event_del(c->close_check);
		bufferevent_decref(c->stream);
	}
	return c;
}

static void
begin_answer(struct http_client *c, struct evhttp_request *request)
{
	static const struct scrape_ops ops = { on_ready, on_sample,
		should_yield };

	c->request = request;
	c->scrape = metrics_begin(&ops, c);
	loop_after(c->deadline, ANSWER_MS);
}

static void
on_request(struct evhttp_request *request, void *arg UNUSED)
{
	struct http_client *c = attach_request(request);
	struct evkeyvalq *asked = evhttp_request_get_input_headers(request);
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
	enum evhttp_cmd_type method = evhttp_request_get_command(request);
	const char *path =
	    evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));

	/*
	 * The Connection header is removed, or evhttp would answer an HTTP/1.0
	 * keep-alive request with a length of zero.
	 */
	while (evhttp_remove_header(asked, "Connection") == 0)
		continue;
	evhttp_add_header(headers, "Connection", "close");
	evhttp_add_header(headers, "Content-Type", CONTENT_TYPE);
	if (path == NULL || strcmp(path, "/metrics") != 0) {
		evhttp_send_reply(request, HTTP_NOTFOUND, NULL, NULL);
	} else if (method == EVHTTP_REQ_GET) {
		begin_answer(c, request);
	} else if (method == EVHTTP_REQ_HEAD) {
		evhttp_send_reply(request, HTTP_OK, NULL, NULL);
	} else {
		evhttp_add_header(headers, "Allow", "GET, HEAD");
		evhttp_send_reply(request, HTTP_BADMETHOD, NULL, NULL);
	}
}

static void
on_deadline(int fd UNUSED, short what UNUSED, void *arg)
{
	close_client(arg);
}

static void
on_close_check(int fd UNUSED, short what UNUSED, void *arg)
{
	check_closed(arg);
}

/*
 * Runs once evhttp has set up a new connection. If there is now one too many,
 * it closes the oldest that has not asked for the metrics, which at worst is
 * the new one.
 */
static void
after_accept(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	check_all_closed();
	if (client_count > HTTP_CLIENTS_MAX) {
		struct http_client *c = TAILQ_FIRST(&clients);

		while (c != NULL && c->scrape != NULL)
			c = TAILQ_NEXT(c, link);
		if (c != NULL)
			close_client(c);
	}
	set_accepting(true);
}

/* evhttp calls this to get the bufferevent for a socket it has accepted. */
static struct bufferevent *
on_accepted(struct event_base *base, void *arg UNUSED)
{
	struct http_client *c = xcalloc(1, sizeof(*c));

	c->stream = allocated(bufferevent_socket_new(base, -1,
	    BEV_OPT_CLOSE_ON_FREE));
	bufferevent_incref(c->stream);
	allocated(evbuffer_add_cb(bufferevent_get_input(c->stream), on_input,
	    c));
	c->writer = (struct task){ .run = write_chunk, .arg = c };
	c->close_check = loop_event(-1, 0, on_close_check, c);
	c->deadline = loop_event(-1, 0, on_deadline, c);
	loop_after(c->deadline, REQUEST_MS);
	TAILQ_INSERT_TAIL(&clients, c, link);
	client_count++;
	set_accepting(false);

	/* With no time given, after_accept() runs before the loop polls again.
	 */
	if (event_base_once(base, -1, EV_TIMEOUT, after_accept, NULL, NULL))
		fatalx("out of memory");
	return c->stream;
}

static void
on_resume(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	set_accepting(true);
}

/*
 * Pauses accepting. The connection stays in the kernel's queue, so trying again
 * at once would spin.
 */
static void
on_accept_failed(struct evconnlistener *listener UNUSED, void *arg UNUSED)
{
	static struct log_limit limit;
	static struct event *resume_timer;
	const char *error = strerror(errno);

	if (log_allowed(&limit))
		log_warn("cannot accept a connection for metrics: %s", error);
	if (resume_timer == NULL)
		resume_timer = loop_event(-1, 0, on_resume, NULL);
	set_accepting(false);
	loop_after(resume_timer, ACCEPT_PAUSE_MS);
}

static void
start_server(void)
{
	server = allocated(evhttp_new(loop_base()));
	evhttp_set_allowed_methods(server, UINT16_MAX); /* for 405, not 501 */
	evhttp_set_max_headers_size(server, REQUEST_MAX);
	evhttp_set_max_body_size(server, REQUEST_MAX);
	evhttp_set_bevcb(server, on_accepted, NULL);
	evhttp_set_gencb(server, on_request, NULL);
}

static void
listen_on(int fd)
{
	struct evconnlistener *l = allocated(evconnlistener_new(loop_base(),
	    NULL, NULL, LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, fd));

	if (server == NULL)
		start_server();
	evconnlistener_set_error_cb(l, on_accept_failed);
	VEC_PUSH(&listeners, allocated(evhttp_bind_listener(server, l)));
}

void
metrics_http_stage(int fd)
{
	if (fd == -1)
		log_error("the metrics socket is lost: no descriptor is free");
	else
		VEC_PUSH(&staged, fd);
}

void
metrics_http_close_all(void)
{
	listeners.count = 0;
	if (server != NULL)
		evhttp_free(server);
	server = NULL;
	check_all_closed();
}

void
metrics_http_commit(void)
{
	VEC_FOREACH(bound, &listeners)
		evhttp_del_accept_socket(server, *bound);
	listeners.count = 0;
	VEC_FOREACH(fd, &staged)
		listen_on(*fd);
	staged.count = 0;
	if (listeners.count == 0)
		metrics_http_close_all();
}
