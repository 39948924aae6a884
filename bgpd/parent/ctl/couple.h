/* Serves `bgpctl fib couple` and `bgpctl fib decouple`. */
#pragma once

#include "bgpd/client.h"

void couple_serve(struct client *, const struct ctl_request *);
