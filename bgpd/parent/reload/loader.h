/* Reads the configuration file in a forked process. */
#pragma once

#include "bgpd/config/model/config.h"

/* Sets the file to read, and the macros of the command line. Both are kept. */
void loader_init(const char *file, const char *const *macros);

/*
 * Reads the file as config_load() does, but also returns NULL for a file that
 * the daemon cannot run on. The caller owns the result. This runs the event
 * loop until the file is read, so it may be used only at the start.
 */
struct config *loader_read(struct buf *messages);

/* Reads another file, with the same macros, as loader_read() does. */
struct config *loader_read_other(const char *path, struct buf *messages);

/*
 * Begins to read the file, and returns at once. `done` is given what
 * loader_read() would return. Only one reading may be in progress.
 */
void loader_start(struct buf *messages, void (*done)(struct config *));

/* Kills a reading that is in progress. Its `done` is never called. */
void loader_stop(void);
