/* The PF_KEY socket, which is opened when it is first needed. */
#pragma once

#include "bgpd/os/bsd/wire/pfkey.h"

/* This system's, from its keys.c. */
extern const enum pfkey_dialect keysock_dialect;

/* Is called from the event loop when others have removed something. */
void keysock_watch(void (*on_deletion)(void));

/* An empty buffer for one request. */
struct buf *keysock_begin(void);

/* Sends that, and wipes it. Returns the kernel's answer: 0 or an errno. */
int keysock_commit(void);
