/* Each neighbor's last malformed UPDATE, which outlasts its session. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/observer.h"

/* `bgpctl show malformed`. */
void malformed_show(struct client *, const struct ctl_request *);

extern const struct observer malformed_observer;
