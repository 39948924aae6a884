/*
 * The key of an update group holds all that decides which routes a neighbor is
 * sent, and with what attributes. Neighbors with equal keys share the work. So
 * that they can, the key leaves out what differs for each of them: its AS, its
 * own routes, and our address toward it.
 */
#pragma once

#include "bgpd/rde/import/runtime_config.h"

/* Keys are compared as bytes, so the structure must have no padding. */
NO_PADDING_BEGIN
struct update_group_key {
	struct rib_table *table;
	struct rib_view *rib;
	const struct program *program; /* NULL if nothing may be sent */
	uint32_t neighbor_as; /* 0, unless the program writes it into routes */
	uint32_t overridden_as; /* theirs under `as-override out`, or else 0 */

	/* What the session has negotiated, and what our end of it has. */
	uint16_t message_max;
	uint8_t add_path; /* enum add_path_mode */
	bool ebgp, as4;
	bool has_address;    /* of the family, which can be the next hop */
	bool has_link_local; /* which can be the next hop */
	bool ipv6_nexthops;  /* RFC 8950 */

	/*
	 * The neighbor's options whose rows in the option table say KEYS_GROUP
	 * or CHANGES_ENCODING. All the others are zero.
	 */
	struct neighbor_conf options;
};
NO_PADDING_END

struct update_group_key update_group_key_of(const struct runtime_config *,
    const struct peer *, struct rib_table *);

bool update_group_key_equal(const struct update_group_key *,
    const struct update_group_key *);

/* Would one session be sent a route in the same message under both keys? */
bool update_group_key_encodes_alike(const struct update_group_key *,
    const struct update_group_key *);
