/* The routes of `bgpctl network add`, kept unread for the next RDE. */
#pragma once

#include "common/imsg.h"

/* The handler for MSG_DYNAMIC. */
bool dynamic_on_change(struct imsg *, void *);

/* Gives them all to a new RDE. */
void dynamic_replay(void);
