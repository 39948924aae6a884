/* OpenBSD's mpe(4), the way in and out of a VPN. FreeBSD has no MPLS. */
#pragma once

#include "bgpd/os/kernel.h"

/* The label that leads into this link, or 0. */
uint32_t mpe_label(uint32_t ifindex);

/* The link that kernel_mpls_accept() was given for a table, or 0. */
uint32_t mpe_for(uint32_t rtable);
