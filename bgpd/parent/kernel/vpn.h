/*
 * Connects each `vpn` block to its kernel VRF, and installs the MPLS label by
 * which packets from other provider edge routers enter that VRF (RFC 4364).
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Fills in each block's table and label. A missing VRF only adds a warning to
 * `messages`. If two blocks or RIBs conflict, or no label can be derived, this
 * adds an error and returns false.
 */
bool vpn_prepare(struct config *, struct buf *messages);

/* Returns the table of the VRF that now has this name, or 0. */
uint32_t vpn_table_of(const char *interface);

/* Does a VPN of the configuration in force use this kernel table? */
bool vpn_has_table(uint32_t);

/* Takes the VPNs of a configuration that vpn_prepare() has accepted. */
void vpn_configure(const struct config *);

/*
 * Schedules a check of the VPNs' MPLS labels in the kernel, after a link has
 * changed or a table has been coupled or decoupled.
 */
void vpn_review(void);

/*
 * Removes an earlier run's MPLS labels that lead into VRFs that no `vpn` block
 * names now.
 */
void vpn_remove_former_labels(void);

/* Removes all our labels from the kernel. */
void vpn_close(void);
