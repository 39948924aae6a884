/* Going on after the death of a child. */
#pragma once

#include "common/control/status.h"

/*
 * The RDE is dead, and perhaps the session engine. Has them replaced; or stops
 * the daemon, and returns false.
 */
bool recovery_begin(bool sessions_are_lost);

/* The handler for MSG_RESTART_OVER. */
bool recovery_on_over(struct imsg *, void *);

/* Fills in the counts of crashes. */
void recovery_describe(struct parent_status *);
