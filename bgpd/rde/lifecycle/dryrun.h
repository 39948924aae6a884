/*
 * Implements the RDE's part of `bgpctl reload dry-run`, which reports how a new
 * configuration would change the routes that are accepted and sent.
 */
#pragma once

#include "bgpd/config/model/config.h"

/*
 * Handles MSG_DRYRUN_NETWORKS, which lists the kernel routes that the new
 * configuration would redistribute. It comes before the dry run starts.
 */
bool dryrun_on_networks(struct imsg *, void *);

/*
 * Starts a dry run in the background, and takes ownership of the configuration.
 * Returns false if a dry run is already in progress, or if the kernel routes
 * refer to a `network` statement that the configuration does not have.
 */
bool dryrun_start(struct config *);
