/* Tables in pf's main ruleset. Each call returns 0 or an errno. */
#pragma once

#include "common/addr.h"

#define PF_BATCH_MAX 1024

/* One that persists without a rule. One that exists is left as it is. */
int pf_create(const char *table);
int pf_flush(const char *table);
int pf_count(const char *table, size_t *count);

/* Adds or deletes. To find one there already, or gone, is no error. */
int pf_change(const char *table, bool add, const struct prefix *, size_t count);
