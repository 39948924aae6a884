/* The parent's answers to `bgpctl show`. */
#pragma once

#include "bgpd/client.h"

void show_fib(struct client *, const struct ctl_request *);
void show_nexthops(struct client *, const struct ctl_request *);
void show_interfaces(struct client *, const struct ctl_request *);
