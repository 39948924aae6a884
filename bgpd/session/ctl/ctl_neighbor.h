/* `bgpctl neighbor ...`: the operator's orders, to one neighbor or to many. */
#pragma once

#include "bgpd/client.h"

void ctl_neighbor_up(struct client *, const struct ctl_request *);
void ctl_neighbor_down(struct client *, const struct ctl_request *);
void ctl_neighbor_clear(struct client *, const struct ctl_request *);
void ctl_neighbor_refresh(struct client *, const struct ctl_request *);
void ctl_neighbor_destroy(struct client *, const struct ctl_request *);
