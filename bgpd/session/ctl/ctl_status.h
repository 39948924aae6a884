/* `bgpctl show status`: the daemon as a whole. The metrics read it too. */
#pragma once

#include "common/control/status.h"
#include "bgpd/client.h"

/* The handler for MSG_STATUS. */
bool daemon_status_on_parent(struct imsg *, void *);

void daemon_status_get(struct ctl_status *);
void daemon_status_show(struct client *, const struct ctl_request *);
