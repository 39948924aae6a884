/*
 * This is the kernel's part of `bgpctl explain`. It says whether our route to a
 * prefix is installed in the Loc-RIB's kernel table, and if not, why.
 */
#pragma once

#include "bgpd/client.h"

/* Serves CMD_EXPLAIN_KERNEL. */
void explain_fib_serve(struct client *, const struct ctl_request *);
