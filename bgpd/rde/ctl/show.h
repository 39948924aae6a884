/*
 * This module answers `bgpctl show rib` and `bgpctl network show`, which list
 * the routes of a RIB, the Adj-RIB-In or the Adj-RIB-Out.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/rde/rib/multipath.h"

/* Describes one route of a listing. */
struct show_row {
	uint32_t attrset;

	/* This peer sent the route or, in the Adj-RIB-Out, is sent it. */
	const struct peer *peer;

	/* This is the path in the RIB that the route stems from, or NULL. */
	const struct path *path;

	/* The route was sent with this ADD-PATH identifier; 0 means none. */
	uint32_t sent_path_id;
};

/*
 * This has what the rows of one entry share, so that showing a row does not
 * take a walk over all the entry's paths. It is valid until the table changes.
 */
struct show_entry {
	const struct rib_table *table;
	uint32_t id;

	/* These paths share the traffic, if there are two or more. */
	struct multipath ecmp;

	/* Each item is attrset_path_number() << 32 | the path's id; sorted. */
	VEC(uint64_t) paths;
};

/* Prepares to show rows of an entry. The structure is zeroed or was used
 * before. */
void show_entry_begin(struct show_entry *, const struct rib_table *,
    uint32_t id);

void show_entry_free(struct show_entry *);

/* Returns the id of the entry's path with this attrset_path_number(), or 0. */
uint32_t show_entry_path(const struct show_entry *, uint32_t number);

/* Sends one route of the entry to bgpctl, as a CTL_PATH message. */
void show_send_path(struct channel *, const struct show_entry *,
    const struct show_row *);

/*
 * Handles CMD_SHOW_RIB and CMD_NETWORK_SHOW. The answer is sent in time slices,
 * after this returns.
 */
void show_rib(struct client *, const struct ctl_request *);
