/*
 * Recovers from the crash of a child, by starting a new one after a delay. The
 * daemon stops if the children keep crashing.
 */
#pragma once

#include "common/imsg.h"

/*
 * Begins to replace the dead RDE and, if `sessions_are_lost`, the dead session
 * engine. If it gives up instead, it stops the daemon and returns false.
 */
bool respawn_begin(bool sessions_are_lost);

/* Handles MSG_RESTART_OVER, which says that the RDE has sent all its routes. */
bool respawn_on_restart_over(struct imsg *, void *);
