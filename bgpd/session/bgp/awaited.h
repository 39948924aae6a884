/*
 * The selection deferral (rde/deferral.h) only counts flags. This module knows
 * which neighbors and RPKI caches those flags belong to: it names them for
 * bgpctl, and gives up on them when the deferral's time has run out.
 */
#pragma once

#include "common/control/status.h"

/*
 * Starts the selection deferral (RFC 4724 section 4.1), for the time that `rde
 * selection-deferral` sets.
 */
void awaited_begin_deferral(enum deferral_cause);

/* Describes the deferral, with the neighbors and caches that it waits for. */
void awaited_describe(struct ctl_deferral *);
