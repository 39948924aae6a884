/* Routes in netlink's terms: reading anybody's, and writing ours. */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

void route_init(const struct kernel_ops *);

/* Reports the route in a message, if it is of concern. */
void route_read(const struct nlmsghdr *, enum route_event);
