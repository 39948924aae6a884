/* Our own routes: from the configuration, the kernel's table, and bgpctl. */
#pragma once

#include "bgpd/client.h"

/* Announces a new configuration's networks and withdraws the old one's. */
void network_configure(void);
bool network_is_settled(void);

/* The handlers for MSG_NETWORKS and MSG_NETWORKS_END. */
bool network_on_kernel(struct imsg *, void *);
bool network_on_kernel_end(struct imsg *, void *);

/* `network add`, `delete` and `flush`. */
void network_add(struct client *, const struct ctl_request *);
void network_delete(struct client *, const struct ctl_request *);
void network_flush(struct client *, const struct ctl_request *);
