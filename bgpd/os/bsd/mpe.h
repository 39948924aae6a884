/*
 * This module handles OpenBSD's mpe(4) interfaces, through which the traffic of
 * an MPLS VPN enters and leaves its routing domain. FreeBSD has no MPLS.
 */
#pragma once

#include "bgpd/os/kernel.h"

/* Returns the incoming MPLS label of this link, or 0 if it has none. */
uint32_t mpe_label(uint32_t ifindex);

/*
 * Returns the index of the link that kernel_mpls_add() was given for this
 * table, or 0.
 */
uint32_t mpe_for(uint32_t rtable);
