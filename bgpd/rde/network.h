/* Our own routes: from the configuration, the kernel's table, and bgpctl. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/config/config.h"
#include "bgpd/rde/route.h"

/* A zeroed one is at the start. */
struct network_walk {
	size_t network, set_entry;
};

/* The next of a configuration's fixed prefixes and its statement, or NULL. */
const struct prefix *network_next(const struct config *, struct network_walk *,
    const struct network_conf **);

/* A reference to the route that a statement makes; 0 if it is too long. */
uint32_t network_route(const struct config *, const struct network_conf *,
    uint16_t source, const struct prefix *);

/* The same from any route and actions. */
uint32_t network_make_route(const struct config *, const struct route *,
    const struct action *, size_t count, const struct prefix *);

/* The first takes over the reference to the route. */
void network_announce(const struct prefix *, uint16_t source, uint32_t route);
void network_withdraw(const struct prefix *, uint16_t source);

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
