/* This module owns the PF_KEY socket, and opens it at the first request. */
#pragma once

#include "bgpd/os/bsd/wire/pfkey.h"

/* This is the system's dialect. keys.c in the system's folder defines it. */
extern const enum pfkey_dialect keysock_dialect;

/*
 * Sets the function that the event loop calls when another program has deleted
 * a flow or an SA.
 */
void keysock_watch(void (*on_deletion)(void));

/* Returns the module's own buffer, emptied, in which to build one request. */
struct buf *keysock_begin(void);

/*
 * Sends the request in the buffer of keysock_begin(), and wipes the buffer.
 * Returns 0 or an errno.
 */
int keysock_commit(void);
