/* How much the engine holds: `show rib memory` and `show sets`. */
#pragma once

#include "bgpd/client.h"

void census_memory(struct client *, const struct ctl_request *);
void census_sets(struct client *, const struct ctl_request *);
