/* For `bgpctl explain`: is our route to a prefix in the kernel, and why not? */
#pragma once

#include "bgpd/client.h"

void explain_fib_serve(struct client *, const struct ctl_request *);
