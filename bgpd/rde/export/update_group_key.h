/*
 * The key of an update group holds everything that decides which routes a peer
 * is sent, and with what attributes. Peers with equal keys share the work of
 * export. So that many can share it, the key leaves out what differs for each
 * peer: its AS, its own routes, and our address toward it.
 */
#pragma once

#include "bgpd/rde/import/runtime_config.h"

/*
 * Keys are compared as bytes up to the end of `options`, so padding may only
 * follow that field.
 */
struct update_group_key {
	struct rib_table *table;

	/* The peers are sent the routes of this RIB. */
	struct rib_view *rib;

	/* These are the outbound filters, or NULL if nothing may be sent. */
	const struct filter_program *program;

	/* This is the peers' AS if the filters write it into routes, or 0. */
	uint32_t neighbor_as;

	/* This is the peers' AS under `as-override out`, or else 0. */
	uint32_t overridden_as;

	/* The session allows messages of this many octets. */
	uint16_t message_max;

	/* This is an enum add_path_mode: ADD_PATH_NO unless negotiated. */
	uint8_t add_path;

	bool ebgp, as4;

	/* We have a global address that can be the next hop of this family. */
	bool has_address;

	/* We have a link-local address that can be the next hop. */
	bool has_link_local;

	/* The session allows IPv6 next hops for this family (RFC 8950). */
	bool ipv6_nexthops;

	/*
	 * These are the neighbor's options whose rows in the option table say
	 * KEYS_GROUP or CHANGES_ENCODING. All other options are zero.
	 */
	struct neighbor_conf options;
};

_Static_assert(offsetof(struct update_group_key, options) ==
	3 * sizeof(void *) + 16,
    "the fields before `options` must have no padding");

/*
 * Returns the key that a configuration gives a peer for one table. If the
 * configuration lacks the neighbor or the family, the key exports nothing. The
 * key points into the configuration, and is valid as long as that is.
 */
struct update_group_key update_group_key_of(const struct runtime_config *,
    const struct peer *, struct rib_table *);

bool update_group_key_equal(const struct update_group_key *,
    const struct update_group_key *);

/*
 * Returns true if one session would be sent the same UPDATE for a route under
 * both keys. If not, a reload must send unchanged routes again.
 */
bool update_group_key_same_encoding(const struct update_group_key *,
    const struct update_group_key *);
