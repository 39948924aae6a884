/* What protecting a session takes here. The keys are the parent's. */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/* For its connections. `remote_as` is 0 while it is not known. */
struct conn_options guard_options(const struct neighbor_conf *,
    uint32_t remote_as);

/* May a connection that was just accepted go on? If not, it notes why. */
bool guard_admits(struct neighbor *, int fd);

/* These two are for bgpctl, and can be empty. */
const char *guard_ipsec_name(const struct neighbor_conf *);
const char *guard_hint(const struct neighbor *);
