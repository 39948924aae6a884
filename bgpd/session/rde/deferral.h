/*
 * This is the session engine's part of the selection deferral (RFC 4724 section
 * 4.1). After our own restart or a crash of the RDE, we wait for the neighbors
 * and RPKI caches that were up before it, and for no others. Each has an
 * `awaited` flag, which is cleared when its routes or data are in, or can no
 * longer be expected. The RDE is told when no flag is left, or the time is up.
 * Until then the RDE changes nothing in the kernel and sends nothing to any
 * neighbor.
 */
#pragma once

#include "common/control/status.h"

/*
 * Starts the selection deferral's wait for neighbors and RPKI caches, or starts
 * it again for a new RDE. If `seconds` pass first, `expired` is called to clear
 * the remaining `awaited` flags.
 */
void deferral_begin(enum deferral_cause, uint32_t seconds,
    void (*expired)(void));

/*
 * Sets or clears the `awaited` flag of a neighbor or an RPKI cache. This module
 * counts the flags that are set, so nothing else may change one.
 */
void deferral_await(bool *flag, bool awaited);

/* Notes that the RDE has selected its routes, and passes on changes again. */
void deferral_end(void);

/* Returns true while our own graceful restart is under way. */
bool deferral_is_restart(void);

/*
 * Fills in the cause of the deferral and the time left. Returns true if the
 * wait is still going on.
 */
bool deferral_describe(struct ctl_deferral *);
