/*
 * This module answers `bgpctl show rib` and `bgpctl network show`, which list
 * the routes of a RIB, the Adj-RIB-In or the Adj-RIB-Out.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/rde/rib/rib.h"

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

/* Sends one route of the table's entry to bgpctl, as a CTL_PATH message. */
void show_send_path(struct channel *, const struct rib_table *, uint32_t entry,
    const struct show_row *);

/*
 * Handles CMD_SHOW_RIB and CMD_NETWORK_SHOW. The answer is sent in time slices,
 * after this returns.
 */
void show_rib(struct client *, const struct ctl_request *);
