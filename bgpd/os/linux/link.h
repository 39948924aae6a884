/* Reading netlink's messages about links and addresses. */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

/* Both are false for a message that is of no concern. */
bool link_parse(const struct nlmsghdr *, struct kernel_link *);
bool link_parse_address(const struct nlmsghdr *, struct kernel_address *,
    bool *usable);
