/*
 * Whom we wait for after our own restart or a crash of the RDE (RFC 4724
 * section 4.1): the neighbors and RPKI caches that were up before it, and no
 * others. Each has a flag, which is set here and cleared when its routes or
 * data are in, or can no longer be expected. The RDE is told when no flag is
 * left, or the time is up. Until then it changes neither the kernel nor any
 * neighbor.
 */
#pragma once

#include "common/control/status.h"

/* Starts the wait, or starts it again for a new RDE. */
void deferral_begin(enum deferral_cause, uint32_t seconds,
    void (*expired)(void));

/* Sets or clears the `awaited` flag of a neighbor or a cache. */
void deferral_await(bool *flag, bool awaited);

/* The RDE has chosen its routes, and passes on changes again. */
void deferral_end(void);

/* Is our own graceful restart still under way? */
bool deferral_is_restart(void);

bool deferral_describe(struct ctl_deferral *);
