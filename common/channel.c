#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "common/channel.h"
#include "common/log.h"
#include "common/loop.h"

#define FULL_BACKLOG (256 * 1024UL)

struct channel {
	struct imsg_link link;
	const struct channel_ops *ops;
	void *arg;
	struct event *readable, *writable;
	bool write_scheduled; /* on_writable() will be called */
	bool ended;	      /* ops->ended() has been called */

	/*
	 * A write has shown that the other end is closed. Reading can then no
	 * longer be paused, because the channel ends at the end of the input.
	 */
	bool remote_closed;
	bool dispatching; /* a handler is running, so freeing must wait */
	bool closed;
};

static void
destroy(struct channel *ch)
{
	imsg_clear(&ch->link);
	free(ch);
}

static void
end(struct channel *ch, const char *error)
{
	event_del(ch->readable);
	event_del(ch->writable);
	ch->ended = true;
	ch->ops->ended(error, ch->arg);
}

/* Returns errno's text, or NULL if the other end has merely closed. */
static const char *
socket_error(void)
{
	return errno == EPIPE || errno == ECONNRESET ? NULL : strerror(errno);
}

/*
 * Calls the handler for the message's type. Returns NULL, or an error text if
 * there is no handler or the handler rejects the message.
 */
static const char *
dispatch(struct channel *ch, struct imsg *msg)
{
	static char error[64];
	const struct handler *h = ch->ops->handlers;
	bool handled;

	while (h->handle != NULL && h->type != msg->type)
		h++;
	handled = h->handle != NULL && h->handle(msg, ch->arg);
	if (msg->fd != -1)
		close(msg->fd);
	if (handled)
		return NULL;
	snprintf(error, sizeof(error), "%s message of type %u",
	    h->handle != NULL ? "malformed" : "unexpected", msg->type);
	return error;
}

static void
on_readable(int fd UNUSED, short what UNUSED, void *arg)
{
	struct channel *ch = arg;
	ssize_t n = imsg_read(&ch->link);
	const char *error = NULL;
	struct imsg msg;
	int got;

	if (n == -1 && (errno == EAGAIN || errno == EINTR))
		return;
	if (n <= 0) {
		end(ch, n == 0 ? NULL : socket_error());
		return;
	}
	ch->dispatching = true;
	while (error == NULL && !ch->closed &&
	    (got = imsg_next(&ch->link, &msg)) != 0)
		error = got == 1 ? dispatch(ch, &msg) : "bad message header";
	ch->dispatching = false;
	if (ch->closed)
		destroy(ch);
	else if (error != NULL)
		end(ch, error);
}

static void
on_writable(int fd UNUSED, short what UNUSED, void *arg)
{
	struct channel *ch = arg;

	if (!imsg_write(&ch->link)) {
		/*
		 * If the other end has closed, its last messages are read
		 * first, and on_readable() then ends the channel.
		 */
		if ((ch->remote_closed = socket_error() == NULL))
			channel_pause(ch, false);
		else
			end(ch, socket_error());
	} else if (imsg_backlog(&ch->link) > 0) {
		event_add(ch->writable, NULL);
	} else {
		ch->write_scheduled = false;
		if (ch->ops->drained != NULL)
			ch->ops->drained(ch->arg);
	}
}

struct channel *
channel_open(int fd, const struct channel_ops *ops, void *arg)
{
	struct channel *ch = xcalloc(1, sizeof(*ch));

	if (evutil_make_socket_nonblocking(fd) == -1)
		fatal("fcntl");
	ch->link.fd = fd;
	ch->link.takes_fds = ops->takes_fds;
	ch->link.takes_keys = ops->takes_keys;
	ch->link.body_max = ops->body_max;
	ch->ops = ops;
	ch->arg = arg;
	ch->readable = loop_event(fd, EV_READ | EV_PERSIST, on_readable, ch);
	ch->writable = loop_event(fd, EV_WRITE, on_writable, ch);
	channel_pause(ch, false);
	return ch;
}

int
channel_detach(struct channel *ch)
{
	int fd = ch->link.fd;

	event_free(ch->readable);
	event_free(ch->writable);
	ch->closed = true;
	if (!ch->dispatching)
		destroy(ch);
	return fd;
}

void
channel_close(struct channel *ch)
{
	close(channel_detach(ch));
}

struct buf *
channel_begin(struct channel *ch, uint16_t type, uint32_t id)
{
	return imsg_begin(&ch->link, type, id);
}

/*
 * Finishes the message that channel_begin() started and schedules the write. If
 * the connection has closed or failed, it drops the message and closes `fd`.
 */
static void
queue(struct channel *ch, int fd)
{
	if (ch->ended) {
		ch->link.out.len = ch->link.message_start;
		if (fd != -1)
			close(fd);
		return;
	}
	imsg_end(&ch->link, fd);
	if (!ch->write_scheduled)
		event_active(ch->writable, EV_WRITE, 0);
	ch->write_scheduled = true;
}

void
channel_end(struct channel *ch)
{
	queue(ch, -1);
}

void
channel_send_fd(struct channel *ch, uint16_t type, uint32_t id,
    const void *body, size_t len, int fd)
{
	put_bytes(channel_begin(ch, type, id), body, len);
	queue(ch, fd);
}

void
channel_send(struct channel *ch, uint16_t type, uint32_t id, const void *body,
    size_t len)
{
	channel_send_fd(ch, type, id, body, len, -1);
}

size_t
channel_backlog(const struct channel *ch)
{
	return imsg_backlog(&ch->link);
}

bool
channel_is_full(const struct channel *ch)
{
	return channel_backlog(ch) >= FULL_BACKLOG;
}

void
channel_flush(struct channel *ch)
{
	/*
	 * A write error is ignored here. It recurs in on_writable(), where it
	 * is safe to call ops->ended().
	 */
	if (!ch->ended)
		imsg_write(&ch->link);
}

void
channel_pause(struct channel *ch, bool paused)
{
	if ((paused && !ch->remote_closed) || ch->ended)
		event_del(ch->readable);
	else
		event_add(ch->readable, NULL);
}
