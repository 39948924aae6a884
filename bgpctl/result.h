/*
 * How a command ended: its error, its warnings, and how many routes it sent.
 * These are collected and printed last, so that JSON and YAML output stays one
 * valid document even after a failure. A zeroed result is a success.
 */
#pragma once

#include <stdio.h>

#include "bgpctl/output/record.h"

struct result {
	bool failed;
	struct buf error, warning; /* lines of text, not yet escaped */
	bool sends_routes;	   /* the command is one that sends routes */
	uint64_t routes;	   /* how many routes were sent */
};

/*
 * Records a failure and returns false. Only the first failure is kept, since it
 * is the cause of any others.
 */
bool result_fail(struct result *, const char *, ...) PRINTF_LIKE(2, 3);

/* Records that writing the output failed, with errno, and returns false. */
bool result_cannot_write(struct result *);

/* Adds a line to the warnings. */
void result_warn(struct result *, const char *, ...) PRINTF_LIKE(2, 3);

/*
 * Adds the result's fields to a record. `shown` says that the command has
 * printed records; a success then gets no `status` field.
 */
void result_describe(const struct result *, bool shown, struct record *);

/* Prints the warnings and the error as text, escaped for a terminal. */
void result_print_errors(const struct result *, FILE *);

void result_free(struct result *);
