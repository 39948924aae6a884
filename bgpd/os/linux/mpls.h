/*
 * This module encodes and decodes the MPLS label stack of a route or a next-hop
 * object. It also implements the kernel_mpls functions of os/kernel.h.
 */
#pragma once

#include "bgpd/os/kernel.h"
#include "bgpd/os/linux/netlink.h"

void mpls_init(const struct kernel_ops *);

/*
 * Reads a hop's labels from the type and value attributes of its encapsulation.
 * Returns false if our routes could not copy the encapsulation, because it is
 * not MPLS or has too many labels.
 */
bool mpls_read(struct kernel_hop *, struct span type, struct span value);

/*
 * Appends the hop's labels, if it has any, as the two attributes of an
 * encapsulation.
 */
void mpls_put(struct nlmsghdr *, uint16_t type_attribute,
    uint16_t value_attribute, const struct kernel_hop *);
