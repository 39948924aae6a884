/* Each neighbor's last malformed UPDATE, which outlasts its session. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

void offence_note(struct relay_session *, struct span update_body);

/* `bgpctl show malformed`. */
void offence_show(struct client *, const struct ctl_request *);
