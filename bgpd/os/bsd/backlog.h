/* Reads the routing socket between our writes, so that it does not overflow. */
#pragma once

#include "common/buf.h"

/* `on_messages` is called when messages have been kept. It must not read at
 * once.
 */
void backlog_init(void (*on_messages)(void));

/* This is rtable_write(), and reads the socket after every few requests. */
int backlog_write(uint32_t table, struct span request);

/* This is rtable_read(), and returns the messages that were kept first. */
int backlog_read(struct cursor *, uint32_t *table);
