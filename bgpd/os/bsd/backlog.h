/*
 * This module reads the routing socket between our writes, so that the socket
 * does not overflow. It keeps what it has read for the event loop.
 */
#pragma once

#include "common/buf.h"

/*
 * Sets the function that is called when messages have been kept. It is called
 * in the middle of a write, so it must only schedule the reading.
 */
void backlog_init(void (*on_messages)(void));

/*
 * Sends a request as rtable_write() does, and reads the socket after every few
 * requests. Returns 0 or the kernel's errno.
 */
int backlog_write(uint32_t table, struct span request);

/*
 * Reads one message as rtable_read() does, but first returns those that were
 * kept.
 */
int backlog_read(struct cursor *, uint32_t *table);
