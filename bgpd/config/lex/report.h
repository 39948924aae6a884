/* Errors and warnings. Each quotes its line, short of any key. */
#pragma once

#include "bgpd/config/lex/source.h"

enum gravity {
	GRAVITY_WARNING,
	GRAVITY_ERROR, /* a line gets only its first, the cause of others */
	GRAVITY_STOP,  /* an error after which nothing more is read */
};

/* Returns false. */
bool report_at(struct sources *, enum gravity, struct place, const char *, ...)
    PRINTF_LIKE(4, 5);
void report_va(struct sources *, enum gravity, struct place, const char *,
    va_list) PRINTF_LIKE(4, 0);

#define report_warning(s, ...) report_at(s, GRAVITY_WARNING, __VA_ARGS__)
#define report_error(s, ...)   report_at(s, GRAVITY_ERROR, __VA_ARGS__)
#define report_stop(s, ...)    report_at(s, GRAVITY_STOP, __VA_ARGS__)

/* Does the line have a password? */
bool report_is_near_key(struct place);

/* The same place, but one whose line is not quoted. */
struct place report_unquoted(struct place);
