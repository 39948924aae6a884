/*
 * Typed, length-checked messages over a Unix socket, with descriptor passing.
 *
 * Both ends are the same build on the same machine, so a body may hold plain
 * structures in host order. It is still untrusted, and is read by cursor.
 * This layer only frames; common/channel.h joins it to the event loop.
 */
#pragma once

#include "common/buf.h"
#include "common/vec.h"

#define IMSG_BODY_MAX (1024 * 1024UL)

struct imsg {
	uint16_t type;
	uint32_t id; /* whom it concerns; each type says */
	struct cursor body;
	int fd; /* or -1 */
};

/* A descriptor that leaves with the message at this offset in the output. */
struct imsg_pending_fd {
	size_t offset;
	int fd;
};

/* Set `fd`; the rest starts as zero. */
struct imsg_link {
	int fd;
	bool takes_fds;	 /* otherwise receiving one is an error */
	bool takes_keys; /* so `in` is secret memory */
	size_t body_max; /* for input, if lower than IMSG_BODY_MAX */

	struct buf in, out;
	size_t consumed;      /* of in */
	size_t written;	      /* of out */
	size_t message_start; /* where the unfinished message starts in out */
	VEC(int) fds_in;
	VEC(struct imsg_pending_fd) fds_out;
};

/* Append the body to the buffer that imsg_begin() returns, then end it. */
struct buf *imsg_begin(struct imsg_link *, uint16_t type, uint32_t id);

/* Unless `fd` is -1 it goes with the message, and is closed here. */
void imsg_end(struct imsg_link *, int fd);

/* Writes what the socket takes. False, with errno, if the link is broken. */
bool imsg_write(struct imsg_link *);

/* Reads once, as read(2) does. Earlier messages' bodies become invalid. */
ssize_t imsg_read(struct imsg_link *);

/* Returns 1 for a message, 0 if more must be read, -1 if framing is lost. */
int imsg_next(struct imsg_link *, struct imsg *);

/* Frees the buffers and closes descriptors in transit, but not the socket. */
void imsg_clear(struct imsg_link *);

static inline size_t
imsg_backlog(const struct imsg_link *link)
{
	return link->out.len - link->written;
}

/* Reads a body that is exactly one structure. */
#define IMSG_GET(msg, to)                              \
	(get_bytes(&(msg)->body, to, sizeof(*(to))) && \
	    cursor_done(&(msg)->body))
