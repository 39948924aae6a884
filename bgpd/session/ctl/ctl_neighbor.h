/*
 * This module carries out `bgpctl neighbor up`, `down`, `clear`, `refresh` and
 * `destroy`. Each function applies its command to every neighbor that the
 * request selects, and answers the client.
 */
#pragma once

#include "bgpd/client.h"

void ctl_neighbor_up(struct client *, const struct ctl_request *);
void ctl_neighbor_down(struct client *, const struct ctl_request *);
void ctl_neighbor_clear(struct client *, const struct ctl_request *);
void ctl_neighbor_refresh(struct client *, const struct ctl_request *);
void ctl_neighbor_destroy(struct client *, const struct ctl_request *);
