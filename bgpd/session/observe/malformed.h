/* Each neighbor's last malformed UPDATE, which outlasts its session. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

void malformed_note(struct rde_session *, struct span update_body);

/* `bgpctl show malformed`. */
void malformed_show(struct client *, const struct ctl_request *);
