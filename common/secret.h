/*
 * Memory for keys, such as TCP MD5 passwords. It leaves no copy behind when it
 * grows or is freed, and it stays out of core dumps where the system allows.
 * All of it is on one list, so that a forked process can erase it at once.
 */
#pragma once

#include "common/base.h"

/* Works like realloc(), but new bytes are zero and failure ends the process. */
void *secret_resize(void *, size_t);

/* Erases and frees memory from secret_resize(). It accepts NULL. */
void secret_free(void *);

/*
 * Erases and frees all secret memory, in a forked process that needs no keys.
 */
void secret_free_all(void);
