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
