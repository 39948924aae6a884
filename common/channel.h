/*
 * A channel is an imsg link on the event loop, and is how the processes talk to
 * each other. Messages that are sent in one iteration of the loop leave in one
 * write. Messages that arrive are dispatched by type to a table of handlers.
 *
 * Sending never blocks or fails. A sender of unbounded amounts must therefore
 * stop while channel_is_full(), and continue in its `drained` callback.
 */
#pragma once

#include "common/imsg.h"

struct channel;

/*
 * The function for one message type. It returns false for a malformed message,
 * which ends the channel. A descriptor that came with the message is closed
 * afterwards, unless the handler keeps it by setting msg->fd to -1. msg->fd can
 * be -1 although a descriptor was sent, if this process was at its limit.
 */
struct handler {
	uint16_t type;
	bool (*handle)(struct imsg *msg, void *arg);
};

struct channel_ops {
	const struct handler *handlers; /* the table ends with a zeroed row */

	/*
	 * This is called when the other process has closed its end (`error` is
	 * NULL) or the channel has failed. Nothing more arrives, whatever is
	 * sent is dropped, and the owner must close the channel.
	 */
	void (*ended)(const char *error, void *arg);

	/* If set, this is called when all queued output has been written. */
	void (*drained)(void *arg);

	/*
	 * `takes_fds` allows descriptors to be received. `takes_keys` says that
	 * the input may hold authentication keys (see struct imsg_link).
	 */
	bool takes_fds, takes_keys;

	/* The longest body that is accepted, or 0 for IMSG_BODY_MAX. */
	size_t body_max;
};

/*
 * Starts reading from a socket, which the channel then owns. `ops` must outlive
 * the channel, and `arg` is passed to every callback.
 */
struct channel *channel_open(int fd, const struct channel_ops *, void *arg);

/*
 * Frees the channel and closes its socket. Unwritten output is lost. The
 * channel's own callbacks may call this.
 */
void channel_close(struct channel *);

/*
 * Frees the channel and returns its socket, which the caller then owns. The
 * channel's own callbacks may call this.
 */
int channel_detach(struct channel *);

/* Queues a message with a copy of the body. */
void channel_send(struct channel *, uint16_t type, uint32_t id,
    const void *body, size_t len);

/* Queues a message with a descriptor, which is closed once it has been sent. */
void channel_send_fd(struct channel *, uint16_t type, uint32_t id,
    const void *body, size_t len, int fd);

/*
 * Starts a message, and returns the buffer to which the caller appends the
 * body. Nothing else may be sent on the channel until channel_end().
 */
struct buf *channel_begin(struct channel *, uint16_t type, uint32_t id);

/* Queues the message that channel_begin() started. */
void channel_end(struct channel *);

/* Returns the number of bytes that are queued and not yet written. */
size_t channel_backlog(const struct channel *);

/*
 * Returns true if FULL_BACKLOG or more bytes are waiting to be written, so that
 * a caller with much to send should wait.
 */
bool channel_is_full(const struct channel *);

/* Writes now what the socket will take, without waiting for the loop. */
void channel_flush(struct channel *);

/* Stops or resumes reading. Messages already read are still delivered. */
void channel_pause(struct channel *, bool paused);
