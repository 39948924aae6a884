/* The daemon's figures, in Prometheus's text format. */
#pragma once

#include "bgpd/client.h"

void metrics_show(struct client *, const struct ctl_request *);
