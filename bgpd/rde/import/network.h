/* Our own routes: from the configuration and the kernel's tables. */
#pragma once

#include "common/imsg.h"
#include "bgpd/config/model/config.h"
#include "bgpd/rde/rib/rib.h"

/* A zeroed one is at the start. */
struct network_walk {
	size_t network, set_entry;
};

/* One route that a statement makes. */
struct network_item {
	const struct network_conf *conf;
	struct prefix prefix;
	struct rib_table *table;
	uint8_t key[KEY_MAX];
};

/* Steps through those that do not depend on the kernel. */
bool network_next(const struct config *, struct network_walk *,
    struct network_item *);
void network_item_for(const struct config *, const struct network_conf *,
    const struct prefix *, struct network_item *);

/* A reference to its route; 0 if that is too long. */
uint32_t network_attrset(const struct config *, const struct network_item *,
    uint16_t source);

/* The same from any route and actions. */
uint32_t network_make_route(const struct config *, const struct attrset *,
    const struct action *, size_t count, const struct prefix *);

/* The first takes over the route's reference. The second is false if absent. */
void network_announce(const struct prefix *, uint16_t source, uint32_t attrset);
bool network_withdraw(const struct prefix *, uint16_t source);

/* Announces a new configuration's networks and withdraws the old one's. */
void network_configure(void);
bool network_is_up_to_date(void);

/* The handlers for MSG_NETWORKS and MSG_NETWORKS_END. */
bool network_on_kernel(struct imsg *, void *);
bool network_on_kernel_end(struct imsg *, void *);
