/*
 * When the RDE runs short of memory, this module ends the session of the
 * neighbor or RPKI cache that has used it up, and keeps that one away for a
 * time. The other sessions then survive.
 */
#pragma once

#include "common/imsg.h"

/*
 * Handles the RDE's MSG_MEMORY_SHED, which asks for a session to be ended, and
 * its MSG_MEMORY_SUSPECT, which only names one. Returns false if the message is
 * malformed.
 */
bool memory_shed_on_consumer(struct imsg *);

/*
 * Handles the parent's MSG_MEMORY_EXHAUSTED, which says that the RDE has died
 * for want of memory, by ending the session of the last suspect.
 */
bool memory_shed_on_exhausted(struct imsg *, void *);
