/*
 * What an RDE leaves to its successor, should it die: the keys of its entries,
 * which lie in a file of memory that the parent keeps. They include every route
 * that a neighbor can have from us. So the successor withdraws from each
 * neighbor those that it does not announce, and no stale route is left.
 */
#pragma once

#include "bgpd/rde/table.h"

/* For table_init(). */
void *heritage_new_chunk(const struct slab *);

/* The handler for MSG_HERITAGE. */
bool heritage_on_file(struct imsg *, void *);

/* Are the keys of all those files in our own tables? */
bool heritage_is_taken(void);

/* The session has lasted from before. */
void heritage_adopt(struct peer *);

/* A neighbor may now be ready for more withdrawals. */
void heritage_resume(void);
