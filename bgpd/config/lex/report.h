/*
 * Errors and warnings about a configuration. Each message quotes its line, but
 * never a key or a password, since the messages go to the log.
 */
#pragma once

#include "bgpd/config/lex/source.h"

enum severity {
	SEVERITY_WARNING,
	/* Only a line's first error is shown, as it often causes the others. */
	SEVERITY_ERROR,
	/* Nothing more is parsed after this error. */
	SEVERITY_STOP,
};

/*
 * Appends a message to sources.messages. It returns false, so that a parsing
 * function can return its result.
 */
bool report_at(struct sources *, enum severity, struct src_pos, const char *,
    ...) PRINTF_LIKE(4, 5);
void report_va(struct sources *, enum severity, struct src_pos, const char *,
    va_list) PRINTF_LIKE(4, 0);

#define report_warning(s, ...) report_at(s, SEVERITY_WARNING, __VA_ARGS__)
#define report_error(s, ...)   report_at(s, SEVERITY_ERROR, __VA_ARGS__)
#define report_stop(s, ...)    report_at(s, SEVERITY_STOP, __VA_ARGS__)

/* Does the line at this position have the word "password"? */
bool report_line_has_password(struct src_pos);

/* Returns the same position, changed so that messages do not quote its line. */
struct src_pos report_unquoted(struct src_pos);
