/* `reload dry-run`: what a configuration would do to the routes. */
#pragma once

#include "bgpd/config/model/config.h"

/* The handler for MSG_DRYRUN_NETWORKS. */
bool dryrun_on_networks(struct imsg *, void *);

/* Takes over the configuration. False if the parent is out of turn. */
bool dryrun_start(struct config *);
