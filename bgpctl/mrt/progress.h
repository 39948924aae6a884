/*
 * A line on standard error that tells how far a file has been read. It is
 * shown only on a terminal, and only while the output goes somewhere else.
 */
#pragma once

#include <stdio.h>

#include "common/base.h"

/* A zeroed one shows nothing. */
struct progress {
	FILE *file;
	uint64_t due; /* when the line is next drawn */
};

void progress_start(struct progress *, FILE *);
void progress_show(struct progress *, size_t records);

/* Erases the line, as a signal that ends the program also does. */
void progress_end(struct progress *);
