/*
 * Serves the `bgpctl show` commands that are about the kernel: its routes, the
 * next hops, the interfaces, and the tables that we fill.
 */
#pragma once

#include "bgpd/client.h"

void show_fib(struct client *, const struct ctl_request *);
void show_nexthops(struct client *, const struct ctl_request *);
void show_interfaces(struct client *, const struct ctl_request *);
void show_tables(struct client *, const struct ctl_request *);

/*
 * Returns the fib that a request names. If there is none, it sends the client
 * an error and returns NULL.
 */
struct fib *show_find_table(struct client *, const struct ctl_request *);
