/* The parent's dealings with the kernel, as one piece. */
#pragma once

#include "bgpd/config/model/config.h"

/* Learns the interfaces, and changes nothing in the kernel. */
void routing_open(void);

/* To follow every MSG_CONFIG_COMMIT that the RDE is sent. */
void kernel_events_configure(const struct config *);

/* While it is held, the kernel keeps the routes and sets that it has. */
void kernel_events_hold(bool);

/* Takes our routes out of the kernel. */
void kernel_events_close(void);

/* The RDE has died: what it has said is void. The kernel must be held. */
void kernel_events_forget(void);
