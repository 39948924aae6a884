/*
 * All that decides which routes a neighbor is sent, and with what attributes.
 * Neighbors with equal profiles share the work. Left out, so that they can, is
 * what differs for each: its AS, its own routes, and our address toward it.
 */
#pragma once

#include "bgpd/rde/import/runtime_config.h"

/* Compared as bytes, so it has no padding. */
struct update_group_key {
	struct rib_table *table;
	struct rib_view *rib;
	const struct program *program; /* NULL if nothing may be sent */
	uint32_t neighbor_as; /* 0, unless the program writes it into routes */
	uint32_t local_as;
	uint32_t overridden_as; /* theirs under `as-override out`, or else 0 */
	uint32_t export_mode;
	uint32_t message_max;
	uint16_t diagnostic_send, diagnostic_propagate;
	uint32_t advertisement_interval, origination_interval;
	bool evaluate_all, reflector_client;
	bool ebgp, as4, transparent, multihop;
	bool has_address;    /* one of the family's, to be the next hop */
	bool has_link_local; /* likewise */
	bool ipv6_nexthops;  /* RFC 8950 */
	bool graceful_shutdown;
	uint8_t role;
	uint8_t add_path; /* an enum add_path_mode, and its two numbers */
	uint16_t add_path_plus, add_path_max;
};

struct update_group_key update_group_key_of(const struct runtime_config *,
    const struct peer *, struct rib_table *);
bool update_group_key_equal(const struct update_group_key *,
    const struct update_group_key *);

/* Is one route one message under both? They belong to the same session. */
bool update_group_key_encodes_alike(const struct update_group_key *,
    const struct update_group_key *);
