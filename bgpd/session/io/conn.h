/*
 * One TCP connection to a neighbor or a cache: dialing, cutting the stream into
 * messages, writing, and closing without losing the last words. Its owner is
 * only ever called from the event loop, never from inside one of these
 * functions.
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

/* Any of them may close the connection, and is then the last to be called. */
struct conn_ops {
	void (*connected)(struct conn *);
	void (*lost)(struct conn *, int error); /* 0 if they closed it */

	/* How much to read now, up to CONN_READ_MAX. To say 0, pause it. */
	size_t (*read_limit)(struct conn *);

	/* A run of whole UPDATEs with their headers, or any other message. */
	void (*updates)(struct conn *, struct span, size_t count);
	void (*message)(struct conn *, const struct message *);
	void (*broken)(struct conn *, const struct notification *);

	/* For an RPKI cache, in place of those three: takes what it can. */
	void (*stream)(struct conn *, struct cursor *);

	/* Optional: the kernel took some bytes, `credit` of them the RDE's. */
	void (*wrote)(struct conn *, size_t credit);

	/* Optional: whole messages that have left, while `is_observed`. */
	bool (*is_observed)(const struct conn *);
	void (*sent)(void *conn, struct span);
};

struct conn {
	const struct conn_ops *ops;
	void *owner; /* NULL once it is closed */
	struct addr local, remote;
	uint16_t local_port, remote_port;
	size_t message_max;  /* for input; the owner may raise it */
	bool always_lingers; /* it always gets time to say its last words */
	struct outq queue;

	/* Private */
	int fd;
	struct conn_options options;
	int write_error;
	bool connecting, write_due;
	struct event *readable, *writable, *expiry;
	struct buf tail;  /* the start of a message */
	uint32_t request; /* for a socket from the parent, or 0 */
	TAILQ_ENTRY(conn) waiting;
};

struct conn *conn_connect(const struct neighbor_conf *, const struct addr *,
    struct conn_options, const struct conn_ops *, void *owner);

/* The caller has seen to `min_ttl`. */
struct conn *conn_adopt(int fd, struct conn_options, const struct conn_ops *,
    void *owner);

/* Closes a socket that was just accepted, as conn_close() would. */
void conn_refuse(int fd, struct conn_options, const struct notification *);

/* Sends the NOTIFICATION first, if it has a code. Frees the connection. */
void conn_close(struct conn *, const struct notification *);
void conn_close_after(struct conn *, struct span last_message);

void conn_set_ttl(struct conn *, int ttl);
void conn_keep_alive(struct conn *); /* by TCP, if no hold timer will */
void conn_pause(struct conn *, bool paused);
bool conn_has_unread(const struct conn *);

/* To queue messages of our own, and the RDE's. */
void conn_send(struct conn *, struct span);
void conn_share(struct conn *, struct outq_block *, size_t offset, size_t len);

/* Sockets are asked for on this channel; MSG_SOCKET brings them. */
void conn_init(struct channel *parent);
bool conn_take_socket(struct imsg *, void *);

/* Calls `done` as soon as no closed connection is still being flushed. */
void conn_when_flushed(void (*done)(void));
