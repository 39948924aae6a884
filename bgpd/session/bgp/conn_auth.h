/*
 * This module checks that a neighbor's connections have the protection that is
 * configured: TCP MD5 signatures (RFC 2385), IPsec and GTSM (gtsm.h). The
 * session engine never sees a key. The parent installs them, in
 * parent/net/tcp_md5.c and parent/net/ipsec.c.
 */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/*
 * Returns the socket options for a neighbor's connections. `remote_as` is 0
 * while it is not known.
 */
struct conn_options conn_auth_options(const struct neighbor_conf *,
    uint32_t remote_as);

/*
 * Returns true if a connection that was just accepted may go on. If it may not,
 * the reason is logged, unless it is that the keys could not be installed. The
 * caller keeps the socket.
 */
bool conn_auth_admits(struct neighbor *, int fd);

/* Returns the kind of IPsec for bgpctl, such as "esp ike", or "" for none. */
const char *conn_auth_ipsec_name(const struct neighbor_conf *);

/*
 * Returns advice for bgpctl on a neighbor that does not answer, such as to
 * check the TCP MD5 key. Returns "" if there is none.
 */
const char *conn_auth_hint(const struct neighbor *);
