/*
 * libevent speaks the HTTP, and this file supplies the limits that it lacks. A
 * connection is a visit: one request, a ration of input, and a deadline that no
 * trickle of bytes extends. The next chunk of the answer is made only when the
 * last has been written. One connection is accepted in each turn of the loop.
 */
#include <sys/queue.h>

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/http.h>
#include <event2/listener.h>

#include "common/log.h"
#include "common/loop.h"
#include "bgpd/session/ctl/metrics_http.h"
#include "bgpd/session/ctl/metrics.h"

#define VISITS_MAX   16
#define REQUEST_MAX  8192UL
#define INPUT_MAX    (4 * REQUEST_MAX)
#define CHUNK_SIZE   (64 * 1024UL)
#define REQUEST_MS   5000
#define ANSWER_MS    60000
#define REST_MS	     1000
#define CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"

struct visit {
	TAILQ_ENTRY(visit) link;
	struct bufferevent *stream;
	struct evhttp_connection *connection;
	struct event *deadline;
	size_t received;

	struct scrape *scrape;
	struct evhttp_request *request; /* until the last chunk is queued */
	struct task writer;
	struct buf chunk;
};

static struct evhttp *server; /* only while there are listeners */
static VEC(struct evhttp_bound_socket *) listeners;
static VEC(int) staged;
static TAILQ_HEAD(, visit) visits = TAILQ_HEAD_INITIALIZER(visits);
static size_t visit_count;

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
 * Whenever libevent is given something to write it starts reading again, and
 * would then hang up on a client that has only closed its own half.
 */
static void
stop_reading(struct visit *v)
{
	bufferevent_disable(v->stream, EV_READ);
}

static void
on_written(struct evhttp_connection *connection UNUSED, void *arg)
{
	task_wake(&((struct visit *)arg)->writer);
}

static bool
write_chunk(void *arg)
{
	struct visit *v = arg;
	struct evhttp_request *request = v->request;
	struct evbuffer *out;
	bool more = metrics_continue(v->scrape);

	if (v->chunk.len == 0)
		return more;
	out = allocated(evbuffer_new());
	if (evbuffer_add(out, v->chunk.data, v->chunk.len) == -1)
		fatalx("out of memory");
	v->chunk.len = 0;
	evhttp_send_reply_chunk_with_cb(request, out, on_written, v);
	evbuffer_free(out);
	if (!more) {
		v->request = NULL;
		evhttp_send_reply_end(request); /* the chunk keeps it open */
	}
	stop_reading(v);
	return false;
}

static void
on_ready(void *arg)
{
	struct visit *v = arg;

	evhttp_send_reply_start(v->request, HTTP_OK, NULL);
	stop_reading(v);
	task_wake(&v->writer);
}

static void
on_sample(void *arg, const struct metric_sample *sample)
{
	metric_format(&((struct visit *)arg)->chunk, sample);
}

static bool
should_yield(void *arg)
{
	return ((struct visit *)arg)->chunk.len >= CHUNK_SIZE ||
	    task_should_yield();
}

static void
begin_answer(struct evhttp_request *request)
{
	static const struct scrape_ops ops = { on_ready, on_sample,
		should_yield };
	struct visit *v = TAILQ_FIRST(&visits);

	while (v->connection != evhttp_request_get_connection(request))
		v = TAILQ_NEXT(v, link);
	v->request = request;
	v->scrape = metrics_begin(&ops, v);
	loop_after(v->deadline, ANSWER_MS);
}

static void
on_request(struct evhttp_request *request, void *arg UNUSED)
{
	struct evkeyvalq *asked = evhttp_request_get_input_headers(request);
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
	enum evhttp_cmd_type method = evhttp_request_get_command(request);
	const char *path =
	    evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));

	/* Or libevent would promise an HTTP/1.0 keep-alive no body. */
	while (evhttp_remove_header(asked, "Connection") == 0)
		continue;
	evhttp_add_header(headers, "Connection", "close");
	evhttp_add_header(headers, "Content-Type", CONTENT_TYPE);
	if (path == NULL || strcmp(path, "/metrics") != 0) {
		evhttp_send_reply(request, HTTP_NOTFOUND, NULL, NULL);
	} else if (method == EVHTTP_REQ_GET) {
		begin_answer(request);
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
	evhttp_connection_free(((struct visit *)arg)->connection);
}

static void
on_input(struct evbuffer *in UNUSED, const struct evbuffer_cb_info *change,
    void *arg)
{
	struct visit *v = arg;

	if ((v->received += change->n_added) > INPUT_MAX)
		event_active(v->deadline, EV_TIMEOUT, 0);
}

static void
on_closed(struct evhttp_connection *connection UNUSED, void *arg)
{
	struct visit *v = arg;

	/* If they hung up, an unfinished request has been left to us. */
	if (v->request != NULL &&
	    evhttp_request_get_connection(v->request) == NULL)
		evhttp_request_free(v->request);
	evbuffer_remove_cb(bufferevent_get_input(v->stream), on_input, v);
	metrics_end(v->scrape);
	task_cancel(&v->writer);
	event_free(v->deadline);
	buf_free(&v->chunk);
	TAILQ_REMOVE(&visits, v, link);
	visit_count--;
	free(v);
}

/* One too many ends the oldest that has not asked: at worst, the newcomer. */
static void
admit(struct bufferevent *stream, struct evhttp_connection *connection)
{
	struct visit *v = xcalloc(1, sizeof(*v));

	v->stream = stream;
	v->connection = connection;
	v->writer = (struct task){ .run = write_chunk, .arg = v };
	v->deadline = loop_event(-1, 0, on_deadline, v);
	loop_after(v->deadline, REQUEST_MS);
	allocated(evbuffer_add_cb(bufferevent_get_input(stream), on_input, v));
	evhttp_connection_set_closecb(connection, on_closed, v);
	TAILQ_INSERT_TAIL(&visits, v, link);
	if (++visit_count <= VISITS_MAX)
		return;
	for (v = TAILQ_FIRST(&visits); v->scrape != NULL;)
		v = TAILQ_NEXT(v, link);
	evhttp_connection_free(v->connection);
}

/*
 * libevent 2.1 does not announce a connection. But it has just made one the
 * argument of our stream's callbacks, and has not read from it yet.
 */
static void
on_connected(int fd UNUSED, short what UNUSED, void *stream)
{
	void *connection;

	bufferevent_getcb(stream, NULL, NULL, NULL, &connection);
	if (connection != NULL)
		admit(stream, connection);
	bufferevent_decref(stream);
	set_accepting(true);
}

static struct bufferevent *
on_accepted(struct event_base *base, void *arg UNUSED)
{
	struct bufferevent *stream = allocated(bufferevent_socket_new(base, -1,
	    BEV_OPT_CLOSE_ON_FREE));

	set_accepting(false);
	bufferevent_incref(stream);

	/* With no time given, it runs before the loop polls again. */
	if (event_base_once(base, -1, EV_TIMEOUT, on_connected, stream, NULL))
		fatalx("out of memory");
	return stream;
}

static void
on_rested(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	set_accepting(true);
}

/* The connection stays in the queue, so to try again at once would spin. */
static void
on_accept_failed(struct evconnlistener *listener UNUSED, void *arg UNUSED)
{
	static struct log_limit limit;
	static struct event *rested;
	const char *error = strerror(errno);

	if (log_allowed(&limit))
		log_warn("cannot accept a connection for metrics: %s", error);
	if (rested == NULL)
		rested = loop_event(-1, 0, on_rested, NULL);
	set_accepting(false);
	loop_after(rested, REST_MS);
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
exporter_stage(int fd)
{
	if (fd == -1)
		log_error("the metrics socket is lost: no descriptor is free");
	else
		VEC_PUSH(&staged, fd);
}

void
exporter_close_all(void)
{
	listeners.count = 0;
	if (server != NULL)
		evhttp_free(server);
	server = NULL;
}

void
exporter_commit(void)
{
	VEC_FOREACH(bound, &listeners)
		evhttp_del_accept_socket(server, *bound);
	listeners.count = 0;
	VEC_FOREACH(fd, &staged)
		listen_on(*fd);
	staged.count = 0;
	if (listeners.count == 0)
		exporter_close_all();
}
