/* This module decodes the netlink messages about links and addresses. */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

/*
 * Decodes an RTM_NEWLINK or RTM_DELLINK. Returns false if the message is
 * malformed or describes a bridge port.
 */
bool link_parse(const struct nlmsghdr *, struct kernel_link *);

/*
 * Decodes an RTM_NEWADDR or RTM_DELADDR. `usable` becomes false if the address
 * is tentative or a duplicate. Returns false if the message has no IPv4 or IPv6
 * address.
 */
bool link_parse_address(const struct nlmsghdr *, struct kernel_address *,
    bool *usable);
