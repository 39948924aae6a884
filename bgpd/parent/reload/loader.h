/* Reading the file, in a process of its own. */
#pragma once

#include "bgpd/config/model/config.h"

void loader_init(const char *file, const char *const *macros);

/*
 * As config_load(), but also NULL for a file that the daemon cannot run on. It
 * runs the loop until it is done, and so is for the start alone.
 */
struct config *loader_read(struct buf *messages);
struct config *loader_read_other(const char *path, struct buf *messages);

/* Does the same, and returns at once. One runs at a time. */
void loader_start(struct buf *messages, void (*done)(struct config *));

/* Gives up any reading that is under way, without a word. */
void loader_stop(void);
