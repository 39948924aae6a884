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
	FILE *file;   /* that is being read; NULL if no line is shown */
	uint64_t due; /* when the line is next drawn, in clock_ms() */
};

/*
 * Turns the line on, if it can be shown. A signal that ends the program then
 * erases the line.
 */
void progress_start(struct progress *, FILE *);

/*
 * Redraws the line with the number of records read, unless it was just drawn.
 */
void progress_show(struct progress *, size_t records);

/* Erases the line, and turns it off. */
void progress_end(struct progress *);
