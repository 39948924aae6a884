/*
 * An imsg link on the event loop. Messages that are sent in one turn of the
 * loop leave in one write; those that arrive go to a table of handlers.
 *
 * Sending never blocks or fails. A sender of unbounded amounts stops while
 * channel_is_full(), and goes on when it is told that the channel drained.
 */
#pragma once

#include "common/imsg.h"

struct channel;

/*
 * A handler returns false for a malformed message, which ends the channel.
 * To keep a descriptor it sets msg->fd to -1. One that was sent can still be
 * missing, if this process had none left.
 */
struct handler {
	uint16_t type;
	bool (*handle)(struct imsg *msg, void *arg);
};

struct channel_ops {
	const struct handler *handlers; /* ends with a zeroed row */

	/*
	 * The other end left (`error` is NULL) or misbehaved. Nothing more
	 * arrives, what is sent is dropped, and the owner closes the channel.
	 */
	void (*ended)(const char *error, void *arg);

	/* Optional: everything queued has been written. */
	void (*drained)(void *arg);

	bool takes_fds, takes_keys;
	size_t body_max; /* optional */
};

struct channel *channel_open(int fd, const struct channel_ops *, void *arg);

/* Both free the channel, and may be called from its own callbacks. */
void channel_close(struct channel *);
int channel_detach(struct channel *); /* gives the socket back */

void channel_send(struct channel *, uint16_t type, uint32_t id,
    const void *body, size_t len);

/* The descriptor is closed once it has left. */
void channel_send_fd(struct channel *, uint16_t type, uint32_t id,
    const void *body, size_t len, int fd);

/* To build a body in place. Nothing else may be sent between the two. */
struct buf *channel_begin(struct channel *, uint16_t type, uint32_t id);
void channel_end(struct channel *);

size_t channel_backlog(const struct channel *);
bool channel_is_full(const struct channel *);

/* Writes now what the socket will take, without waiting for the loop. */
void channel_flush(struct channel *);

/* Stops or resumes reading. Messages already read are still delivered. */
void channel_pause(struct channel *, bool paused);
