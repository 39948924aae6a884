/* Reading a file that may be compressed by gzip or bzip2, in many streams. */
#pragma once

#include <stdio.h>

#include "common/buf.h"

struct unpacker;

/* The file stays the caller's. It may be a pipe. */
struct unpacker *unpack_open(FILE *);
void unpack_close(struct unpacker *);

/* Appends some more of the contents. False if there was none to append. */
bool unpack_more(struct unpacker *, struct buf *);

/* Why the contents ended early, or NULL. */
const char *unpack_problem(const struct unpacker *);
