/* Reading a file that may be compressed by gzip or bzip2, in many streams. */
#pragma once

#include <stdio.h>

#include "common/buf.h"

struct decompressor;

/* The file stays the caller's. It may be a pipe. */
struct decompressor *decompress_open(FILE *);
void decompress_close(struct decompressor *);

/* Appends some more of the contents. False if there was none to append. */
bool decompress_more(struct decompressor *, struct buf *);

/* Why the contents ended early, or NULL. */
const char *decompress_error(const struct decompressor *);
