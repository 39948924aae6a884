/* How a command ended. A zeroed outcome is a success. */
#pragma once

#include <stdio.h>

#include "bgpctl/output/record.h"

struct result {
	bool failed;
	struct buf error, warning; /* lines of text, not yet escaped */
	bool sends_routes;	   /* the command is one that sends routes, */
	uint64_t routes;	   /* and it sent this many */
};

/* Only the first failure is kept, as the cause of any others. Returns false. */
bool result_fail(struct result *, const char *, ...) PRINTF_LIKE(2, 3);
bool result_cannot_write(struct result *); /* because of errno */
void result_warn(struct result *, const char *, ...) PRINTF_LIKE(2, 3);

/* Adds its fields. A success has a status only if no records were shown. */
void result_describe(const struct result *, bool shown, struct record *);

/* Writes the warnings and the error for a person to read. */
void result_print_errors(const struct result *, FILE *);
void result_free(struct result *);
