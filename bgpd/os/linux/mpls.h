/* The label stack of a route or a next-hop object. */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

void mpls_init(const struct kernel_ops *);

/* From the two attributes of an encapsulation. False if we cannot copy it. */
bool mpls_read(struct kernel_hop *, struct span type, struct span value);
void mpls_put(struct nlmsghdr *, uint16_t type_attribute,
    uint16_t value_attribute, const struct kernel_hop *);
