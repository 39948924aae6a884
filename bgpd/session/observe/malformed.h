/*
 * This observer keeps each neighbor's last malformed UPDATE, even after the
 * session has ended, so that the operator can examine it.
 */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/observer.h"

/* Answers `bgpctl show malformed`. */
void malformed_show(struct client *, const struct ctl_request *);

extern const struct observer malformed_observer;
