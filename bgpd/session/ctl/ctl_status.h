/*
 * This module describes the daemon as a whole, for `bgpctl show status` and for
 * the metrics. The parent sends its part in advance, so an answer never waits
 * for another process.
 */
#pragma once

#include "common/control/status.h"
#include "bgpd/client.h"

/* Handles MSG_STATUS, and keeps the parent's figures. */
bool ctl_status_on_parent(struct imsg *, void *);

/* Fills in the status at this moment. */
void ctl_status_get(struct ctl_status *);

/* Answers `bgpctl show status` with the status and then the RPKI caches. */
void ctl_status_show(struct client *, const struct ctl_request *);
