/* The protocol number of our kernel routes, and its changes. */
#pragma once

#include "bgpd/config/config.h"
#include "bgpd/os/kernel.h"

const struct kernel_protocols *protocol_numbers(void);

/* Says whether the current number has changed. */
bool protocol_configure(const struct config *);

/* No route of ours has a former number any longer. */
void protocol_drop_former(void);

/* No route of ours is left. */
void protocol_close(void);
