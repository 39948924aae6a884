/* Between routes as kernel.h has them and as the routing socket does. */
#pragma once

#include "bgpd/os/bsd/wire/rtsock.h"

void route_init(const struct kernel_ops *);

/* Reports it. One of ours in a listing waits for the rest of its hops. */
void route_read(const struct rtsock_route *);
void route_end_of_table(void);
