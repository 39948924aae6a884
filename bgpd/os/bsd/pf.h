/* This module makes the ioctl calls on the tables of pf's main ruleset. */
#pragma once

#include "common/addr.h"

/* One call of pf_change() takes at most this many prefixes. */
#define PF_BATCH_MAX 1024

/*
 * Creates a table that persists even if no rule names it. An existing table is
 * left as it is. Returns 0 or an errno.
 */
int pf_create(const char *table);

/* Deletes all entries of the table. Returns 0 or an errno. */
int pf_flush(const char *table);

/* Stores the number of the table's entries. Returns 0 or an errno. */
int pf_count(const char *table, size_t *count);

/*
 * Adds or deletes the prefixes. It is no error to add one that is present or to
 * delete one that is absent. Returns 0 or an errno.
 */
int pf_change(const char *table, bool add, const struct prefix *, size_t count);
