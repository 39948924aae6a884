/*
 * The parent tells the RDE how much memory is left, since the RDE can read no
 * file. It also finds out whether an RDE has died for lack of memory.
 */
#pragma once

#include "common/imsg.h"

void memory_init(void);

/* The handler for MSG_MEMORY_QUERY. */
bool memory_on_query(struct imsg *, void *);

/* The RDE has logged this fatal error. */
void memory_on_rde_fatal(struct span line);

/* The RDE has ended with this status, as waitpid() gives it. */
void memory_on_rde_exit(int status);
