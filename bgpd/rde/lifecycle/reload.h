/*
 * Switches the RDE to a new configuration. Every stored path is filtered again
 * and every Adj-RIB-Out entry is computed again, in time slices. Export pauses
 * until the tables agree with the new configuration, and then only the
 * differences are sent.
 */
#pragma once

#include "common/imsg.h"

/* Handles MSG_CONFIG, which has one part of a new configuration. */
bool reload_on_part(struct imsg *, void *);

/* Handles MSG_CONFIG_COMMIT, and puts the received configuration in force. */
bool reload_on_commit(struct imsg *, void *);

/* Handles MSG_CONFIG_DRYRUN, and starts a dry run of the new configuration. */
bool reload_on_dryrun(struct imsg *, void *);
