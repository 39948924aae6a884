/*
 * A line on standard error that tells how far an MRT file has been read. It is
 * shown only if standard error is a terminal and standard output is not, so
 * that it never mixes with the output.
 */
#pragma once

#include <stdio.h>

#include "common/base.h"

/* A zeroed structure shows nothing. */
struct progress {
	/* The MRT file that is being read, or NULL if no progress is shown. */
	FILE *file;

	/* The clock_ms() time at which the progress line is next drawn. */
	uint64_t due;
};

/*
 * Turns on the progress line for this file, if standard error is a terminal and
 * standard output is not. A signal that ends the program then erases the line.
 */
void progress_start(struct progress *, FILE *);

/*
 * Redraws the progress line with the number of MRT records read, unless it was
 * just drawn.
 */
void progress_show(struct progress *, size_t records);

/* Erases the progress line, and turns it off. */
void progress_end(struct progress *);
