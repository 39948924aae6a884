/*
 * A conn is one TCP connection to a neighbor or an RPKI cache. This module
 * connects, cuts the input into messages, writes the output queue, and closes
 * without losing the last message. The owner's callbacks are called only from
 * the event loop, never from inside one of these functions.
 */
#pragma once

#include <sys/queue.h>

#include "common/channel.h"
#include "common/wire/message.h"
#include "bgpd/config/model/config.h"
#include "bgpd/session/io/outq.h"
#include "bgpd/tcp.h"

#define CONN_READ_MAX (64 * 1024UL)

struct conn;

/* Any callback may close the connection, and no callback follows that. */
struct conn_ops {
	/* An outgoing connection has been established. */
	void (*connected)(struct conn *);

	/*
	 * The connection has failed or ended. `error` is an errno, or 0 if the
	 * other end closed it.
	 */
	void (*lost)(struct conn *, int error);

	/*
	 * This returns how many bytes to read now, up to CONN_READ_MAX. An
	 * owner that returns 0 must also call conn_pause().
	 */
	size_t (*read_limit)(struct conn *);

	/* This receives a run of `count` whole UPDATEs, with their headers. */
	void (*updates)(struct conn *, struct span, size_t count);

	/* This receives one BGP message of any type but UPDATE. */
	void (*message)(struct conn *, const struct message *);

	/* A message header is invalid, and calls for this NOTIFICATION. */
	void (*broken)(struct conn *, const struct notification *);

	/*
	 * An RTR connection sets this in place of `updates`, `message` and
	 * `broken`. What it leaves in the cursor is offered again with the next
	 * read.
	 */
	void (*stream)(struct conn *, struct cursor *);

	/*
	 * The kernel has taken some output, of which `credit` bytes came from
	 * the RDE. This callback may be NULL.
	 */
	void (*wrote)(struct conn *, size_t credit);

	/* This returns true if `sent` is to be called. It may be NULL. */
	bool (*is_observed)(const struct conn *);

	/* This receives whole messages once the kernel has taken them. */
	void (*sent)(void *conn, struct span);
};

struct conn {
	const struct conn_ops *ops;
	void *owner; /* the owner is NULL after a close */
	struct addr local, remote;
	uint16_t local_port, remote_port;

	/* Longer input messages are refused. The owner may raise this limit. */
	size_t message_max;

	/*
	 * When it is closed, the connection gets LINGER_MS to send its last
	 * message, however many others are closing.
	 */
	bool always_lingers;

	struct outq queue;

	/* The fields from here on are private to conn.c. */
	int fd;

	struct conn_options options;
	int write_error;
	bool connecting, write_due;

	/* The next write does not wait for the connection's turn. */
	bool urgent;

	/* The connection is in the list of those that have output to write. */
	bool awaits_turn;

	TAILQ_ENTRY(conn) writers;
	struct event *readable, *writable, *expiry;

	/* This holds the start of a message that has not wholly arrived. */
	struct buf tail;

	/*
	 * The parent has yet to answer the socket request with this id, unless
	 * it is 0.
	 */
	uint32_t request;

	TAILQ_ENTRY(conn) waiting;
};

/*
 * Asks the parent for a connecting socket, and returns the connection at once.
 * `connected` or `lost` is called later.
 */
struct conn *conn_connect(const struct neighbor_conf *, const struct addr *,
    struct conn_options, const struct conn_ops *, void *owner);

/*
 * Takes over an accepted socket. The caller has already applied the options'
 * `min_ttl`.
 */
struct conn *conn_adopt(int fd, struct conn_options, const struct conn_ops *,
    void *owner);

/* Closes a socket that was just accepted, as conn_close() would. */
void conn_refuse(int fd, struct conn_options, const struct notification *);

/*
 * Closes and frees the connection. If the NOTIFICATION has a code, it is sent
 * first, and the queued UPDATEs are dropped.
 */
void conn_close(struct conn *, const struct notification *);

/*
 * Closes and frees the connection, after writing the queue and then
 * `last_message`. If that message is empty, nothing more is written.
 */
void conn_close_after(struct conn *, struct span last_message);

/* Sets the TTL of outgoing packets. A `ttl` of 0 changes nothing. */
void conn_set_ttl(struct conn *, int ttl);

/* Turns on TCP keepalives, for a connection that has no hold timer. */
void conn_keep_alive(struct conn *);

/* Stops or resumes reading. */
void conn_pause(struct conn *, bool paused);

/* Returns true if the kernel holds input that we have not read. */
bool conn_has_unread(const struct conn *);

/*
 * Writes the start of the queue in this pass of the event loop, ahead of the
 * connection's turn, unless the socket is full. The queue must not be empty.
 */
void conn_write_soon(struct conn *);

/*
 * Queues a copy of whole messages that the session engine has made, and calls
 * conn_write_soon().
 */
void conn_send(struct conn *, struct span);

/* Queues part of a block of the RDE's messages, by reference. */
void conn_share(struct conn *, struct outq_block *, size_t offset, size_t len);

/* Sets the channel on which conn_connect() asks for sockets. */
void conn_init(struct channel *parent);

/* Handles MSG_SOCKET, which is the parent's answer to conn_connect(). */
bool conn_take_socket(struct imsg *, void *);

/*
 * Calls `done` as soon as every closed connection has sent its last message or
 * given up, and has been freed.
 */
void conn_when_flushed(void (*done)(void));
