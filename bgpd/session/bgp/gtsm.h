/*
 * This module chooses the TTLs of a neighbor's connections, from `multihop` and
 * from `ttl-security`, which is GTSM (RFC 5082). The kernel enforces them.
 */
#pragma once

#include "common/buf.h"
#include "bgpd/config/model/config.h"
#include "bgpd/tcp.h"

/*
 * Returns options with the TTL to send and the lowest TTL to accept; 0 leaves
 * either at the system's default. `remote_as` is 0 while it is not known.
 */
struct conn_options gtsm_options(const struct neighbor_conf *,
    uint32_t remote_as);

/*
 * Applies GTSM to a socket that was just accepted. If the connection must be
 * refused, it writes the reason to the empty buffer `why` and returns false.
 */
bool gtsm_check_accepted(const struct neighbor_conf *, int fd, struct buf *why);
