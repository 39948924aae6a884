/* The VRFs of `vpn` blocks, and the labels by which packets enter them. */
#pragma once

#include "bgpd/config/model/config.h"

/* Fills in each block's table and label. A missing VRF is only a warning. */
bool vpn_prepare(struct config *, struct buf *messages);

/* The table of the VRF that now has this name, or 0. */
uint32_t vpn_table_of(const char *interface);
bool vpn_has_table(uint32_t); /* in the configuration in force */

void vpn_configure(const struct config *);
void vpn_review(void); /* links, or the coupling of tables, have changed */

/* Removes an earlier run's labels into VRFs that no block names now. */
void vpn_remove_former_labels(void);
void vpn_close(void);
