/* Going on after the death of a child. */
#pragma once

#include "common/imsg.h"

/*
 * The RDE is dead, and perhaps the session engine. Has them replaced; or stops
 * the daemon, and returns false.
 */
bool respawn_begin(bool sessions_are_lost);

/* The handler for MSG_RESTART_OVER. */
bool respawn_on_restart_over(struct imsg *, void *);
