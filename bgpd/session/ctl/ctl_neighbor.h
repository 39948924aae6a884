/* `bgpctl neighbor ...`: the operator's orders, to one neighbor or to many. */
#pragma once

#include "bgpd/client.h"

void order_up(struct client *, const struct ctl_request *);
void order_down(struct client *, const struct ctl_request *);
void order_clear(struct client *, const struct ctl_request *);
void order_refresh(struct client *, const struct ctl_request *);
void order_destroy(struct client *, const struct ctl_request *);
