/* Messages and changes of state, for MRT files. */
#pragma once

#include "bgpd/client.h"
#include "bgpd/session/bgp/observer.h"

/* The handler for MSG_DUMP. */
bool mrt_log_on_dump(struct imsg *, void *);

extern const struct observer mrt_log_observer;
