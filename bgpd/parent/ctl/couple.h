/*
 * Serves `bgpctl fib couple` and `bgpctl fib decouple`. The effect outlasts a
 * graceful restart.
 */
#pragma once

#include "bgpd/client.h"

void couple_serve(struct client *, const struct ctl_request *);
