/*
 * Originates our own routes. A `network` statement either names its prefixes or
 * redistributes kernel routes, which the parent reports. Aggregates and the
 * routes of `bgpctl network add` enter the tables through this module too.
 *
 * Each `source` argument is the id of a local peer, such as PEER_CONFIG.
 */
#pragma once

#include "common/imsg.h"
#include "bgpd/config/model/config.h"
#include "bgpd/rde/rib/rib.h"

/* Holds the position of network_next(). A zeroed structure is at the start. */
struct network_walk {
	size_t network;	  /* an index into config->networks */
	size_t set_entry; /* an index into that network's prefix set */
};

/* Describes one route that a `network` statement originates. */
struct network_item {
	const struct network_conf *conf;
	struct prefix prefix;
	struct rib_table *table;
	uint8_t key[KEY_MAX];
};

/*
 * Fills in the item with the next route that the configuration names, and
 * returns false at the end. Statements that redistribute kernel routes are
 * skipped.
 */
bool network_next(const struct config *, struct network_walk *,
    struct network_item *);

/*
 * Fills in the item for a prefix that a `network` statement originates,
 * including the table and the key under which the route is stored.
 */
void network_item_for(const struct config *, const struct network_conf *,
    const struct prefix *, struct network_item *);

/*
 * Returns a reference to the item's attribute set, after its VPN's export
 * actions and its statement's actions. Returns 0 if the set is too long.
 */
uint32_t network_attrset(const struct config *, const struct network_item *,
    uint16_t source);

/*
 * Applies `count` actions to a base attribute set for the prefix. Returns a
 * reference to the result, or 0 if the result is too long. Our own routes do
 * not pass the inbound filters, so these actions are their only import policy.
 */
uint32_t network_make_attrset(const struct config *, const struct attrset *,
    const struct action *, size_t count, const struct prefix *);

/*
 * Adds or replaces our unicast route to the prefix from `source`, such as
 * PEER_CONFIG. Takes over the caller's reference to `attrset`. If `attrset` is
 * 0, this only logs that the attributes are too long.
 */
void network_announce(const struct prefix *, uint16_t source, uint32_t attrset);

/*
 * Removes our unicast route to the prefix from `source`, such as PEER_CONFIG.
 * Returns false if there was no such route.
 */
bool network_withdraw(const struct prefix *, uint16_t source);

/*
 * Starts to announce the networks of a new configuration in the background, and
 * then to withdraw those that only the old configuration had.
 */
void network_configure(void);

/* Returns true if all work that network_configure() started is finished. */
bool network_is_up_to_date(void);

/*
 * Handles MSG_NETWORKS, which lists kernel routes to redistribute or withdraw.
 */
bool network_on_kernel(struct imsg *, void *);

/*
 * Handles MSG_NETWORKS_END, and withdraws the redistributed routes that the
 * parent has not listed again since the reload.
 */
bool network_on_kernel_end(struct imsg *, void *);
