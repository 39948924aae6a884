/*
 * The parent tells the RDE how much memory is left, since the RDE can read no
 * file. It also finds out whether an RDE has died for lack of memory.
 */
#pragma once

#include "common/imsg.h"

/* Prepares to watch the memory limits. The children must be running. */
void memory_init(void);

/* Handles MSG_MEMORY_QUERY: tells the RDE how much it may still allocate. */
bool memory_on_query(struct imsg *, void *);

/*
 * Takes note of a fatal error that the RDE has logged. If the RDE ran out of
 * memory, the session engine is told.
 */
void memory_on_rde_fatal(struct span line);

/*
 * Takes note of the RDE's exit status, as waitpid() gives it. If the kernel
 * killed the RDE for lack of memory, the session engine is told.
 */
void memory_on_rde_exit(int status);
