/* The parent's answers to `bgpctl show`. */
#pragma once

#include "bgpd/client.h"

void show_fib(struct client *, const struct ctl_request *);
void show_nexthops(struct client *, const struct ctl_request *);
void show_interfaces(struct client *, const struct ctl_request *);
void show_tables(struct client *, const struct ctl_request *);

/* The table that a request names; or NULL, and the client has been told. */
struct fib *show_find_table(struct client *, const struct ctl_request *);
