/* `bgpctl explain`: the story of one prefix, told by the code that decides. */
#pragma once

#include "bgpd/client.h"

void explain(struct client *, const struct ctl_request *);
