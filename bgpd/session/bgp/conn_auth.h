/* What protecting a session takes here. The keys are the parent's. */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/* For its connections. `remote_as` is 0 while it is not known. */
struct conn_options conn_auth_options(const struct neighbor_conf *,
    uint32_t remote_as);

/* May a connection that was just accepted go on? If not, it notes why. */
bool conn_auth_admits(struct neighbor *, int fd);

/* These two are for bgpctl, and can be empty. */
const char *conn_auth_ipsec_name(const struct neighbor_conf *);
const char *conn_auth_hint(const struct neighbor *);
