/* How a command ended. A zeroed outcome is a success. */
#pragma once

#include <stdio.h>

#include "bgpctl/output/record.h"

struct outcome {
	bool failed;
	struct buf error, warning; /* lines of text, not yet escaped */
	bool fed;		   /* the command is one that sends routes, */
	uint64_t routes;	   /* and it sent this many */
};

/* Only the first failure is kept, as the cause of any others. Returns false. */
bool outcome_fail(struct outcome *, const char *, ...) PRINTF_LIKE(2, 3);
bool outcome_cannot_write(struct outcome *); /* because of errno */
void outcome_warn(struct outcome *, const char *, ...) PRINTF_LIKE(2, 3);

/* Adds its fields. A success has a status only if no records were shown. */
void outcome_describe(const struct outcome *, bool shown, struct record *);

/* Writes the warnings and the error for a person to read. */
void outcome_complain(const struct outcome *, FILE *);
void outcome_free(struct outcome *);
