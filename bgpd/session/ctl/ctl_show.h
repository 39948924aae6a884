/* This module answers `bgpctl show neighbor` and `bgpctl show summary`. */
#pragma once

#include "bgpd/client.h"

/* Sends a struct ctl_neighbor for each neighbor that the request selects. */
void ctl_show_neighbors(struct client *, const struct ctl_request *);
