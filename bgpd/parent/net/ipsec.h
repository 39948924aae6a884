/* The flows and associations of neighbors with `ipsec`. See protect.h. */
#pragma once

#include "bgpd/config/model/config.h"

/* The first call also removes what a crash has left. */
void ipsec_install(struct config *);

/* Waits until the connections of the old configuration have lingered. */
void ipsec_remove_unused_soon(void);

void ipsec_close(void);
