/*
 * Memory for keys. It leaves no copy behind when it grows or is freed, stays
 * out of core dumps where the system allows, and a forked process can be rid
 * of all of it at once.
 */
#pragma once

#include "common/base.h"

/* As realloc(), but what is new is zero, and failure ends the process. */
void *secret_resize(void *, size_t);
void secret_free(void *);

/* For a process that was forked, and has no business with any. */
void secret_free_all(void);
