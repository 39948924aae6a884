/* Checks and times the diagnostic attributes that neighbors send. */
#pragma once

#include "common/control/diagnostic.h"
#include "bgpd/client.h"
#include "bgpd/session/bgp/observer.h"

/* `bgpctl show diagnostic`. */
void diag_rx_show(struct client *, const struct ctl_request *);

struct diagnostic_counts diag_rx_counts(const struct neighbor *);

/* Of the delays from the neighbor to us; NULL if none has been measured. */
const struct delays *diag_rx_delays(const struct neighbor *);

extern const struct observer diag_rx_observer;
