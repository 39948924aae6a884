/*
 * When the RDE runs short of memory, this module ends the session of the
 * neighbor or RPKI cache that has used it up, and keeps that one away for a
 * time. The other sessions then survive.
 */
#pragma once

#include "common/imsg.h"

/*
 * Handles the RDE's MSG_MEMORY_SHED, which asks us to disconnect a neighbor or
 * an RPKI cache, and its MSG_MEMORY_SUSPECT, which names the one to disconnect
 * if the RDE dies for want of memory. Returns false if the message is
 * malformed.
 */
bool memory_shed_on_consumer(struct imsg *);

/*
 * Handles the parent's MSG_MEMORY_EXHAUSTED, which says that the RDE has died
 * for want of memory. It disconnects the neighbor or RPKI cache that the last
 * MSG_MEMORY_SUSPECT named, if that message is recent.
 */
bool memory_shed_on_exhausted(struct imsg *, void *);
