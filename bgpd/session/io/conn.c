/*
 * All connections read into one buffer, and each keeps only the start of a
 * message that has not wholly arrived, so an idle neighbor costs next to no
 * memory.
 *
 * A write can be slow, since the kernel may sign or encrypt each segment before
 * it returns. So the connections take turns at writing the RDE's output, in a
 * task. Our own messages, such as KEEPALIVEs, do not wait for a turn.
 *
 * Closing a socket that has unread input resets the connection, and the reset
 * may overtake our NOTIFICATION. So a closed connection lingers: it writes what
 * is left, sends a FIN, and discards input until the other end closes too or
 * the time is up.
 */
#include <sys/socket.h>

#include <errno.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/os/socket.h"
#include "bgpd/session/io/conn.h"

/*
 * While more connections than this are closing, only those with
 * `always_lingers` get LINGER_MS to send their last message.
 */
#define LINGER_MAX 64

/* A connection writes at most this many bytes in one turn. */
#define TURN_BYTES (64 * 1024UL)

/*
 * The turns yield to the event loop after this time. It is less than a task's
 * usual slice, since a long answer to bgpctl needs many passes of the loop.
 */
#define TURNS_US 250

static uint8_t input[BGP_EXTENDED_MAX + CONN_READ_MAX];

static struct channel *parent;
static TAILQ_HEAD(, conn) waiting = TAILQ_HEAD_INITIALIZER(waiting);
static TAILQ_HEAD(, conn) writers = TAILQ_HEAD_INITIALIZER(writers);
static unsigned int closing;
static void (*when_flushed)(void);

static bool
would_block(void)
{
	return errno == EAGAIN || errno == EINTR || errno == ENOBUFS;
}

static void
on_expiry(int fd UNUSED, short what UNUSED, void *arg)
{
	struct conn *c = arg;

	if (c->fd != -1) {
		event_free(c->readable);
		event_free(c->writable);
		close(c->fd);
	}
	event_free(c->expiry);
	outq_free(&c->queue);
	buf_free(&c->tail);
	free(c);
	if (--closing == 0 && when_flushed != NULL)
		when_flushed();
}

/*
 * Has the event loop free a closed connection. It is not freed at once, since a
 * caller further up the stack may still be using it.
 */
static void
expire(struct conn *c)
{
	if (c->fd != -1) {
		event_del(c->readable);
		event_del(c->writable);
	}
	event_active(c->expiry, EV_TIMEOUT, 0);
}

/*
 * Passes every whole BGP message in `stream` to the connection's callbacks, and
 * leaves the cursor at the bytes that remain.
 */
static void
deliver(struct conn *c, struct cursor *stream)
{
	while (c->owner != NULL) {
		struct span run = { stream->at, 0 };
		struct notification error;
		struct message m;
		enum framing framing;
		size_t count = 0;

		while ((framing = message_get(stream, c->message_max, &m,
			    &error)) == FRAMING_WHOLE &&
		    m.type == BGP_UPDATE) {
			run.len += BGP_HEADER_LEN + m.body.len;
			count++;
		}
		if (count > 0)
			c->ops->updates(c, run, count);
		if (framing == FRAMING_PARTIAL || c->owner == NULL)
			return;
		if (framing == FRAMING_BROKEN)
			c->ops->broken(c, &error);
		else
			c->ops->message(c, &m);
	}
}

static void
keep_tail(struct conn *c, struct span rest)
{
	c->tail.len = 0;
	if (rest.len == 0)
		buf_free(&c->tail);
	put_span(&c->tail, rest);
}

static void
receive(struct conn *c)
{
	size_t read_limit = c->ops->read_limit(c);
	struct cursor stream;
	ssize_t n;

	if (read_limit == 0)
		return;
	n = read(c->fd, input + c->tail.len, read_limit);
	if (n == -1 && would_block())
		return;
	if (n <= 0) {
		c->ops->lost(c, n == 0 ? c->write_error : errno);
		return;
	}
	if (c->tail.len > 0)
		memcpy(input, c->tail.data, c->tail.len);
	stream = cursor_over(input, c->tail.len + n);
	if (c->ops->stream != NULL)
		c->ops->stream(c, &stream);
	else
		deliver(c, &stream);
	if (c->owner != NULL)
		keep_tail(c, cursor_rest(&stream));
}

/*
 * Reads and drops the input of a connection that we have closed, but whose
 * socket is still open to deliver its last message.
 */
static void
discard(struct conn *c)
{
	ssize_t n = read(c->fd, input, sizeof(input));

	if (n == 0 && !outq_is_empty(&c->queue))
		event_del(c->readable); /* the other end may still read */
	else if (n == 0 || (n == -1 && !would_block()))
		expire(c);
}

static void
on_readable(int fd UNUSED, short what UNUSED, void *arg)
{
	struct conn *c = arg;

	if (c->owner != NULL)
		receive(c);
	else
		discard(c);
}

static void
start_reading(struct conn *c)
{
	struct sockaddr_storage ss = { 0 };
	socklen_t len = sizeof(ss);

	if (getsockname(c->fd, (struct sockaddr *)&ss, &len) == 0)
		c->local = addr_from_sockaddr(&ss, &c->local_port);
	conn_pause(c, false);
}

static void
finish_connect(struct conn *c)
{
	int error;
	socklen_t len = sizeof(error);

	if (getsockopt(c->fd, SOL_SOCKET, SO_ERROR, &error, &len) == -1)
		error = errno;
	if (error != 0) {
		c->ops->lost(c, error);
		return;
	}
	c->connecting = false;
	start_reading(c);
	c->ops->connected(c);
}

static void await_turn(struct conn *);

static void
transmit(struct conn *c, size_t most)
{
	size_t credit = 0;
	ssize_t n;

	c->queue.taken = c->owner != NULL && c->ops->is_observed != NULL &&
		c->ops->is_observed(c) ?
	    c->ops->sent :
	    NULL;
	c->queue.arg = c;
	c->urgent = false;
	n = outq_write(&c->queue, c->fd, most, &credit);

	/*
	 * A write error is only noted. The read side reports the end, after
	 * delivering any NOTIFICATION that the neighbor has sent.
	 */
	if (n == -1 && !would_block()) {
		c->write_error = errno;
		outq_free(&c->queue);
	}
	if ((c->write_due = !outq_is_empty(&c->queue))) {
		if (n > 0 && (size_t)n == most)
			await_turn(c);
		else
			event_add(c->writable, NULL);
	} else if (c->owner == NULL) {
		shutdown(c->fd, SHUT_WR);
		conn_pause(c, false);
	}
	if (n > 0 && c->owner != NULL && c->ops->wrote != NULL)
		c->ops->wrote(c, credit);
}

static void
give_up_turn(struct conn *c)
{
	if (c->awaits_turn)
		TAILQ_REMOVE(&writers, c, writers);
	c->awaits_turn = false;
}

static bool
take_turns(void *arg UNUSED)
{
	uint64_t end = clock_us() + TURNS_US;
	struct conn *c;

	while ((c = TAILQ_FIRST(&writers)) != NULL && clock_us() < end) {
		give_up_turn(c);
		if (!outq_is_empty(&c->queue))
			transmit(c, TURN_BYTES);
	}
	return c != NULL;
}

static void
await_turn(struct conn *c)
{
	static struct task task = { .run = take_turns };

	if (TAILQ_EMPTY(&writers))
		task_wake(&task);
	if (!c->awaits_turn)
		TAILQ_INSERT_TAIL(&writers, c, writers);
	c->awaits_turn = true;
}

/*
 * A write out of turn is only long enough to complete a message of any size,
 * which restarts the neighbor's HoldTimer.
 */
static void
on_writable(int fd UNUSED, short what UNUSED, void *arg)
{
	struct conn *c = arg;

	if (c->connecting)
		finish_connect(c);
	else if (c->owner == NULL)
		transmit(c, SIZE_MAX);
	else if (c->urgent)
		transmit(c, c->message_max);
	else
		await_turn(c);
}

/*
 * The socket option must be that of the socket's family. A connection that was
 * reset early has no remote address, and on some systems no local one either.
 */
void
conn_set_ttl(struct conn *c, int ttl)
{
	if (ttl != 0 && c->local.af != AF_UNSPEC)
		os_set_ttl(c->fd, c->local.af, ttl);
}

void
conn_keep_alive(struct conn *c)
{
	tcp_keep_alive(c->fd, &c->remote);
}

static void
attach(struct conn *c, int fd)
{
	c->fd = fd;
	c->readable = loop_event(fd, EV_READ | EV_PERSIST, on_readable, c);
	c->writable = loop_event(fd, EV_WRITE, on_writable, c);
}

static struct conn *
create(struct conn_options options, const struct conn_ops *ops, void *owner)
{
	struct conn *c = xcalloc(1, sizeof(*c));

	c->ops = ops;
	c->owner = owner;
	c->message_max = BGP_MESSAGE_MAX;
	c->fd = -1;
	c->options = options;
	return c;
}

struct conn *
conn_adopt(int fd, struct conn_options options, const struct conn_ops *ops,
    void *owner)
{
	struct conn *c = create(options, ops, owner);
	struct sockaddr_storage ss = { 0 };
	socklen_t len = sizeof(ss);

	/* If the other end has gone already, the first read reports that. */
	if (getpeername(fd, (struct sockaddr *)&ss, &len) == 0) {
		c->remote = addr_from_sockaddr(&ss, &c->remote_port);
		tcp_configure(fd, &c->remote, options);
	}
	attach(c, fd);
	start_reading(c);
	return c;
}

struct conn *
conn_connect(const struct neighbor_conf *conf, const struct addr *to,
    struct conn_options options, const struct conn_ops *ops, void *owner)
{
	static uint32_t last_request;
	struct conn *c = create(options, ops, owner);
	struct buf *request;

	c->remote = *to;
	c->remote_port = conf->port;
	c->connecting = true;
	c->request = last_request = last_request % UINT32_MAX + 1;
	TAILQ_INSERT_TAIL(&waiting, c, waiting);
	request = channel_begin(parent,
	    ops->stream != NULL ? MSG_RTR_SOCKET_REQUEST : MSG_SOCKET_REQUEST,
	    c->request);
	put_bytes(request, &conf->key, sizeof(conf->key));
	put_bytes(request, &options, sizeof(options));
	if (ops->stream != NULL)
		put_bytes(request, &conf->port, sizeof(conf->port));
	channel_end(parent);
	return c;
}

static void
stop_waiting(struct conn *c)
{
	if (c->request != 0)
		TAILQ_REMOVE(&waiting, c, waiting);
	c->request = 0;
}

/*
 * The parent answers in order, so the socket is for the first waiting
 * connection, or for a connection that has since been closed.
 */
bool
conn_take_socket(struct imsg *msg, void *arg UNUSED)
{
	struct conn *c = TAILQ_FIRST(&waiting);
	int error;

	if (!IMSG_GET(msg, &error))
		return false;
	if (c == NULL || c->request != msg->id)
		return true;
	stop_waiting(c);
	if (error != 0 || msg->fd == -1) {
		c->ops->lost(c, error != 0 ? error : EMFILE);
		return true;
	}
	attach(c, msg->fd);
	event_add(c->writable, NULL);
	msg->fd = -1;
	return true;
}

void
conn_init(struct channel *to_parent)
{
	parent = to_parent;
}

void
conn_pause(struct conn *c, bool paused)
{
	if (paused)
		event_del(c->readable);
	else
		event_add(c->readable, NULL);
}

bool
conn_has_unread(const struct conn *c)
{
	uint8_t octet;

	return recv(c->fd, &octet, 1, MSG_PEEK) == 1;
}

/*
 * A socket that we are waiting for may still take a few bytes. Writing those
 * would restart the SendHoldTimer of a neighbor that has stopped reading.
 */
void
conn_write_soon(struct conn *c)
{
	if (c->write_due && !c->awaits_turn)
		return;
	c->urgent = c->write_due = true;
	event_active(c->writable, EV_WRITE, 0);
}

void
conn_send(struct conn *c, struct span messages)
{
	outq_copy(&c->queue, messages);
	conn_write_soon(c);
}

void
conn_share(struct conn *c, struct outq_block *b, size_t offset, size_t len)
{
	outq_share(&c->queue, b, offset, len);
	if (!c->write_due)
		await_turn(c);
	c->write_due = true;
}

void
conn_close_after(struct conn *c, struct span last_message)
{
	stop_waiting(c);
	give_up_turn(c);
	c->owner = NULL;
	c->expiry = loop_event(-1, 0, on_expiry, c);
	closing++;
	if (last_message.len == 0) {
		expire(c);
		return;
	}
	outq_copy(&c->queue, last_message);
	event_del(c->writable);
	conn_pause(c, false);
	transmit(c, SIZE_MAX);
	loop_after(c->expiry,
	    c->always_lingers || closing <= LINGER_MAX ? LINGER_MS : 0);
}

void
conn_close(struct conn *c, const struct notification *n)
{
	struct buf message = { 0 };

	if (n->code != 0) {
		notification_put(&message, n);
		outq_drop_updates(&c->queue);
	}
	conn_close_after(c, buf_span(&message));
	buf_free(&message);
}

void
conn_refuse(int fd, struct conn_options options, const struct notification *n)
{
	if (n->code == 0 && !options.abortive)
		close(fd);
	else
		conn_close(conn_adopt(fd, options, NULL, NULL), n);
}

void
conn_when_flushed(void (*done)(void))
{
	when_flushed = done;
	if (closing == 0)
		done();
}
