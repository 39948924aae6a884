/*
 * Reading a file that is plain, or compressed by gzip or bzip2. The file's
 * first bytes tell which. A file may have several compressed streams, one after
 * another.
 */
#pragma once

#include <stdio.h>

#include "common/buf.h"

struct decompressor;

/*
 * Begins to read the file, which may be a pipe. The caller frees the result
 * with decompress_close(), and closes the file itself.
 */
struct decompressor *decompress_open(FILE *);

void decompress_close(struct decompressor *);

/*
 * Appends the next piece of the contents to the buffer. Returns false at the
 * end of the file, or if an error left nothing to append.
 */
bool decompress_more(struct decompressor *, struct buf *);

/* Returns why the contents ended early, or NULL if they did not. */
const char *decompress_error(const struct decompressor *);
