/*
 * Switching to a new configuration. Every stored path is filtered again and
 * every outcome worked out again, in slices; only differences are sent.
 */
#pragma once

#include "common/imsg.h"

/* The handlers for MSG_CONFIG*. */
bool reload_on_part(struct imsg *, void *);
bool reload_on_commit(struct imsg *, void *);
bool reload_on_dryrun(struct imsg *, void *);
/*
 * Export waits while this holds. Otherwise the new outbound rules would meet
 * routes that the old inbound rules had marked, and could leak them.
 */
bool reload_is_settling(void);

/* Tells the parent, if the tables now follow the configuration. */
void reload_progress(void);
