/* The sockets that the session engine uses but may not make. */
#pragma once

#include "bgpd/config/model/config.h"
#include "bgpd/tcp.h"

/* Relative paths start here from now on. */
void sockets_set_base_dir(const char *directory);

/*
 * Opens what a configuration needs and is not open yet. If one cannot be, adds
 * a line to `messages`, changes nothing and returns false.
 */
bool sockets_prepare(const struct config *, struct buf *messages);

/*
 * The BGP listeners, new and old. A new one does not listen before it is handed
 * over, so it can be given its keys first.
 */
void sockets_each_listener(void (*visit)(int fd, unsigned int af, uint16_t port,
			       void *),
    void *);

/* Sends the prepared sockets to the session engine, and closes all others. */
void sockets_send(struct channel *);

/* Those now in use stay so, whatever is prepared, until one of the next two. */
void sockets_keep_for_rollback(void);
void sockets_keep_prepared_for_rollback(
    void); /* the same for those not yet in use */
void sockets_cancel_rollback(void);
void sockets_roll_back(void); /* they, and no others, count as prepared */

/* The path of a control socket, an unrestricted one if there is any. */
void sockets_control_path(const struct config *, char path[SOCKET_PATH_SIZE]);

void sockets_close(void);

/* A socket that has begun to connect to this neighbor; or -1, with errno. */
int sockets_connect(const struct neighbor_conf *, const struct key *md5,
    struct conn_options);
