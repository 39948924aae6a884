/* A copy of the routes of `bgpctl network add`, which the parent never reads.
 */
#pragma once

#include "common/imsg.h"

/* The handler for MSG_DYNAMIC. */
bool dynamic_on_change(struct imsg *, void *);

/* Gives them all to a new RDE. */
void dynamic_replay(void);
