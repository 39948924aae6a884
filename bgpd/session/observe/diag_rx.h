/* Checks and times the diagnostic attributes that neighbors send. */
#pragma once

#include "common/control/diagnostic.h"
#include "bgpd/client.h"
#include "bgpd/session/bgp/neighbor.h"

/* Whole UPDATEs, just read. */
void inspect_updates(struct neighbor *, struct span);
void inspect_forget(struct neighbor *);

/* `bgpctl show diagnostic`. */
void inspect_show(struct client *, const struct ctl_request *);

struct diagnostic_counts inspect_counts(const struct neighbor *);

/* Of the delays from the neighbor to us; NULL if none has been measured. */
const struct delays *inspect_delays(const struct neighbor *);
