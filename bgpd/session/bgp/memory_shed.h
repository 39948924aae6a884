/* Ends the session of the neighbor or RPKI cache that has used up the memory.
 */
#pragma once

#include "common/imsg.h"

/* The handler for MSG_MEMORY_SUSPECT and MSG_MEMORY_SHED. */
bool memory_shed_on_consumer(struct imsg *);

/* The handler for MSG_MEMORY_EXHAUSTED. */
bool memory_shed_on_exhausted(struct imsg *, void *);
