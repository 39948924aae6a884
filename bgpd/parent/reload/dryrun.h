/*
 * Runs `bgpctl reload dry-run`. Each child reports what a configuration would
 * change, and then discards it.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Starts a dry run of a configuration, which the RDE must already have been
 * sent. The children's records go to the clients of the running reload job.
 * `done` is called when both children have answered.
 */
void dryrun_begin(const struct config *, void (*done)(void));

/* Handles MSG_DRYRUN_RECORD from either child. */
bool dryrun_on_record(struct imsg *, void *);

/* Handles MSG_DRYRUN_END from either child. */
bool dryrun_on_end(struct imsg *, void *);

/*
 * Ends a dry run because the RDE has died, and perhaps the session engine too.
 * Records that a surviving session engine still sends are ignored.
 */
void dryrun_abandon(bool session_engine_too);
