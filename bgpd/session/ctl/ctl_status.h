/* `bgpctl show status`: the daemon as a whole. The metrics read it too. */
#pragma once

#include "common/control/status.h"
#include "bgpd/client.h"

/* The handler for MSG_STATUS. */
bool ctl_status_on_parent(struct imsg *, void *);

void ctl_status_get(struct ctl_status *);
void ctl_status_show(struct client *, const struct ctl_request *);
