/*
 * Opens the sockets that the session engine uses but has no privilege to make:
 * the BGP and metrics listeners, the control sockets, and outgoing connections.
 *
 * A reload first prepares the listeners, which can fail, and later sends them
 * to the session engine, which cannot.
 */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/tcp.h"

/* Makes the relative paths of control sockets start at this directory. */
void sockets_set_base_dir(const char *directory);

/*
 * Opens the listeners that a configuration needs and that are not open yet. If
 * one cannot be opened, this adds a line to `messages`, changes nothing and
 * returns false.
 */
bool sockets_prepare(const struct config *, struct buf *messages);

/*
 * Calls `visit` for each BGP listener that is prepared or in use. A new one
 * does not listen until sockets_send(), so it can be given its MD5 keys first.
 */
void sockets_each_listener(void (*visit)(int fd, unsigned int af, uint16_t port,
			       void *),
    void *);

/*
 * Sends the session engine the prepared listeners, and those that are kept for
 * a rollback. It closes all others.
 */
void sockets_send(struct channel *);

/*
 * Keeps the listeners of the configuration in force open, whatever is prepared
 * later, until sockets_cancel_rollback() or sockets_roll_back().
 */
void sockets_keep_for_rollback(void);

/*
 * Keeps the listeners that were prepared last, though they are not in use yet,
 * as sockets_keep_for_rollback() keeps those in force.
 */
void sockets_keep_prepared_for_rollback(void);

/*
 * Stops keeping listeners for a rollback. The next sockets_send() closes them.
 */
void sockets_cancel_rollback(void);

/*
 * Makes the next sockets_send() send only the listeners that were kept for a
 * rollback, and close all others.
 */
void sockets_roll_back(void);

/*
 * Gives the path of one control socket, an unrestricted one if there is any.
 * The daemon's state files are named after it.
 */
void sockets_control_path(const struct config *, char path[SOCKET_PATH_SIZE]);

/*
 * Closes all listeners, and removes the control sockets from the file system.
 */
void sockets_close(void);

/*
 * Returns a socket that has begun to connect to a neighbor or an RPKI cache,
 * with its MD5 key and its GTSM limit set. The caller owns the socket. On
 * failure this returns -1 and sets errno.
 */
int sockets_connect(const struct neighbor_conf *, const struct key *md5,
    struct conn_options);
