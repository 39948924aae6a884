/*
 * The socket options of a TCP connection. The session engine sets them on a
 * connection that it accepts, and the parent on a socket that it connects.
 */
#pragma once

#include "common/addr.h"

struct conn_options {
	/* The TTL of the packets that we send; 0 keeps the system's default. */
	uint8_t ttl;

	/*
	 * The lowest TTL that a received packet may have, for GTSM; 0 for any.
	 */
	uint8_t min_ttl;

	/*
	 * Closing the socket resets the connection. Under IPsec, the kernel
	 * must not go on sending after we have closed it.
	 */
	uint8_t abortive;
};

/*
 * Sets TCP_NODELAY, the IP precedence, and all the options except `min_ttl`.
 * The caller sets `min_ttl`, because a failure of GTSM must not be passed over.
 */
void tcp_configure(int fd, const struct addr *remote, struct conn_options);

/* Turns on TCP's own keepalives. `remote` is only for a log line. */
void tcp_keep_alive(int fd, const struct addr *remote);
