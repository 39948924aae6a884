/*
 * Typed, length-checked messages over a Unix socket, with descriptor passing.
 *
 * Both ends are the same build on the same machine, so a body may hold plain
 * structures in host order. A body is still untrusted, and is read by cursor.
 * This module only frames messages; common/channel.h joins it to the event
 * loop.
 */
#pragma once

#include "common/buf.h"
#include "common/vec.h"

#define IMSG_BODY_MAX (1024 * 1024UL)

/* A received message. Its body points into the link's input buffer. */
struct imsg {
	uint16_t type;

	/*
	 * What the message is about, such as a neighbor. Each message type
	 * defines the meaning.
	 */
	uint32_t id;

	struct cursor body;
	int fd; /* the descriptor that came with the message, or -1 */
};

/*
 * A descriptor that is to be sent with the message at `offset` in the output.
 */
struct imsg_pending_fd {
	size_t offset;
	int fd;
};

/* One end of a socket. To start, set `fd` and leave the buffers zero. */
struct imsg_link {
	int fd;

	/* Unless this is set, receiving a descriptor is an error. */
	bool takes_fds;

	/*
	 * The input may hold authentication keys, so it is kept in memory that
	 * is erased when it is freed (secret.h).
	 */
	bool takes_keys;

	/* The longest body that is accepted, or 0 for IMSG_BODY_MAX. */
	size_t body_max;

	struct buf in, out;
	size_t consumed; /* the bytes of `in` that imsg_next() has returned */
	size_t written;	 /* the bytes of `out` that have been sent */

	/* The offset in `out` of the message that imsg_begin() started. */
	size_t message_start;

	/*
	 * Descriptors that were received, and that imsg_next() has not yet
	 * returned with their messages.
	 */
	VEC(int) fds_in;

	VEC(struct imsg_pending_fd) fds_out;
};

/*
 * Starts a message, and returns the buffer to which the caller appends the body
 * before it calls imsg_end().
 */
struct buf *imsg_begin(struct imsg_link *, uint16_t type, uint32_t id);

/*
 * Finishes a message. Unless `fd` is -1, that descriptor goes with the message,
 * and the link closes it once it has been sent.
 */
void imsg_end(struct imsg_link *, int fd);

/*
 * Writes as much as the socket takes. It returns false, with errno set, if the
 * link is broken.
 */
bool imsg_write(struct imsg_link *);

/*
 * Reads from the socket once, and returns what read(2) would. The bodies of
 * earlier messages become invalid.
 */
ssize_t imsg_read(struct imsg_link *);

/*
 * Takes the next message from the input and returns 1; the caller owns any
 * descriptor that came with it. It returns 0 if more must be read, or -1 if a
 * header is invalid.
 */
int imsg_next(struct imsg_link *, struct imsg *);

/* Frees the buffers and closes descriptors in transit, but not the socket. */
void imsg_clear(struct imsg_link *);

/* Returns the number of bytes that are queued and not yet written. */
static inline size_t
imsg_backlog(const struct imsg_link *link)
{
	return link->out.len - link->written;
}

/* Reads a body into `*to`. The result is false unless the sizes are equal. */
#define IMSG_GET(msg, to)                              \
	(get_bytes(&(msg)->body, to, sizeof(*(to))) && \
	    cursor_done(&(msg)->body))
