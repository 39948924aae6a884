/*
 * This module accepts connections on the listening sockets for BGP and for
 * bgpctl. The parent opens those sockets, and sends the whole set with each
 * configuration.
 */
#pragma once

#include <sys/socket.h>

/* An accept function takes over a nonblocking socket that was just accepted. */
typedef void listen_accept_fn(int fd, const struct sockaddr_storage *from);

/*
 * Takes over a listening socket, which is used from the next listen_commit()
 * on. Only the operator's control socket may use the reserved descriptors.
 */
void listen_stage(int fd, listen_accept_fn *, bool may_use_reserve);

/* Closes the listening sockets in use, and starts using the staged ones. */
void listen_commit(void);

void listen_close_all(void);

/*
 * Accepts all waiting connections on the listening sockets that were given this
 * accept function in listen_stage().
 */
void listen_drain(listen_accept_fn *);

/*
 * Returns true if the kernel has dropped a TCP segment on a listening socket
 * with this accept function, as it does when a TCP MD5 signature is wrong.
 */
bool listen_has_dropped(listen_accept_fn *);
