/*
 * This observer checks the checksums in the diagnostic attributes that
 * neighbors send, and measures from their timestamps how long each hop took.
 * io/diag_tx.h is the sending half.
 */
#pragma once

#include "common/control/diagnostic.h"
#include "bgpd/client.h"
#include "bgpd/session/bgp/observer.h"

/* Answers `bgpctl show diagnostic`. */
void diag_rx_show(struct client *, const struct ctl_request *);

/*
 * Returns the counts of the diagnostic attributes that the neighbor has sent,
 * both well-formed and faulty.
 */
struct diagnostic_counts diag_rx_counts(const struct neighbor *);

/*
 * Returns the delays from the neighbor to us, or NULL if none has been
 * measured. They are valid as long as the neighbor is.
 */
const struct delays *diag_rx_delays(const struct neighbor *);

extern const struct observer diag_rx_observer;
