/* The listening sockets that the parent provides, for BGP and for bgpctl. */
#pragma once

#include <sys/socket.h>

/* Takes over a nonblocking socket that was just accepted. */
typedef void listen_accept_fn(int fd, const struct sockaddr_storage *from);

/*
 * Takes over a listening socket, which is used from the next commit on. Only
 * the operator's control socket may use the reserved descriptors.
 */
void listen_stage(int fd, listen_accept_fn *, bool may_use_reserve);

/* Closes those in use, and puts the staged ones in their place. */
void listen_commit(void);

void listen_close_all(void);

/* These two are about the listeners that were given this function. */
void listen_drain(listen_accept_fn *);	     /* takes all that are waiting */
bool listen_has_dropped(listen_accept_fn *); /* the kernel, a segment */
