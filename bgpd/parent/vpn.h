/* The VRFs of `vpn` blocks, and the labels by which packets enter them. */
#pragma once

#include "bgpd/config/config.h"

/* Fills in each block's table and label. A missing VRF is only a warning. */
bool vpn_prepare(struct config *, struct buf *messages);

void vpn_configure(const struct config *);
void vpn_review(void); /* links, or the coupling of tables, have changed */
void vpn_close(void);
