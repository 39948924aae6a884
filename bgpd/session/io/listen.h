/* The listening sockets that the parent provides, for BGP and for bgpctl. */
#pragma once

#include <sys/socket.h>

/* Takes over a nonblocking socket that was just accepted. */
typedef void acceptor_fn(int fd, const struct sockaddr_storage *from);

/*
 * Takes over a listening socket, which is used from the next commit on. Only
 * the operator's control socket may use the reserved descriptors.
 */
void acceptor_stage(int fd, acceptor_fn *, bool may_use_reserve);

/* Closes those in use, and puts the staged ones in their place. */
void acceptor_commit(void);

void acceptor_close_all(void);

/* These two are about the listeners that were given this function. */
void acceptor_drain(acceptor_fn *);	  /* takes all that are waiting */
bool acceptor_has_dropped(acceptor_fn *); /* the kernel, a segment */
