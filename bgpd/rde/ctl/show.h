/* Answers to bgpctl's questions about the tables. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/rde/rib/rib.h"

/* One line of a listing. */
struct show_row {
	uint32_t attrset;
	const struct peer *peer;
	const struct path *path; /* that the route stems from, if known */
	uint32_t
	    sent_path_id; /* the path identifier, if it was sent with one */
};

/* Sends it as a CTL_PATH. */
void show_send_path(struct channel *, const struct rib_table *, uint32_t entry,
    const struct show_row *);

/* `show rib` and `network show`. */
void show_rib(struct client *, const struct ctl_request *);
