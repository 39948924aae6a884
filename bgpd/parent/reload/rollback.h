/*
 * Holds the state of `bgpctl reload confirm`. Until such a reload is confirmed,
 * the configuration before it is saved here, and its listeners stay open. So
 * nothing can fail in a rollback, which reload.c carries out.
 */
#pragma once

#include <stdio.h>

#include "bgpd/config/model/config.h"

/* Sets the function that is called when the time to confirm has run out. */
void rollback_init(void (*timed_out)(void));

/*
 * Takes over the configuration in force, as the one to roll back to, and keeps
 * its listeners open. `seconds` gives a provisional rollback_time().
 */
void rollback_save(struct config *, uint32_t seconds);

/*
 * Starts or restarts the timer for `bgpctl confirm`, once a reload is complete.
 */
void rollback_start_timer(uint32_t seconds);

/* Frees the saved configuration, because the reload has been confirmed. */
void rollback_cancel(void);

/*
 * Returns the configuration to roll back to, which the caller now owns. The
 * next sockets_send() sends that configuration's listeners.
 */
struct config *rollback_take(void);

/* Is a reload waiting to be confirmed? */
bool rollback_is_pending(void);

/* Is a reload still unconfirmed, with its timer no longer running? */
bool rollback_is_due(void);

/* Returns the saved configuration, which this module still owns, or NULL. */
struct config *rollback_config(void);

/*
 * Returns the clock_ms() at which the rollback is due, or 0 if none is pending.
 */
uint64_t rollback_time(void);

/* Prints the saved configuration, for the next run to read. */
void rollback_print(FILE *);

/*
 * Reads the configuration that the last run had saved, whose rollback is due at
 * `time`. `path` is NULL if that file is lost. If the reading succeeds, the
 * caller must prepare rollback_config() and then call rollback_resume() or
 * rollback_abandon().
 */
void rollback_restore(const char *path, uint64_t time);

/*
 * Resumes the rollback that the last run left pending: keeps open the listeners
 * just prepared for its configuration, and starts its timer.
 */
void rollback_resume(void);

/*
 * Logs that the rollback that the last run left pending is impossible, and
 * forgets its configuration without freeing it.
 */
void rollback_abandon(void);
