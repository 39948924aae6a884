/* Errors and warnings. Each quotes its line, short of any key. */
#pragma once

#include "bgpd/config/lex/source.h"

enum severity {
	SEVERITY_WARNING,
	SEVERITY_ERROR, /* a line gets only its first, the cause of others */
	SEVERITY_STOP,	/* an error after which nothing more is read */
};

/* Returns false. */
bool report_at(struct sources *, enum severity, struct src_pos, const char *,
    ...) PRINTF_LIKE(4, 5);
void report_va(struct sources *, enum severity, struct src_pos, const char *,
    va_list) PRINTF_LIKE(4, 0);

#define report_warning(s, ...) report_at(s, SEVERITY_WARNING, __VA_ARGS__)
#define report_error(s, ...)   report_at(s, SEVERITY_ERROR, __VA_ARGS__)
#define report_stop(s, ...)    report_at(s, SEVERITY_STOP, __VA_ARGS__)

/* Does the line have a password? */
bool report_line_has_password(struct src_pos);

/* The same place, but one whose line is not quoted. */
struct src_pos report_unquoted(struct src_pos);
