/*
 * Logging. Control characters and invalid UTF-8 are escaped in every line, so
 * untrusted text may be passed with %s. Lines go to stderr by default.
 */
#pragma once

#include <syslog.h>

#include "common/base.h"

#define LOG_LINE_MAX 8192

/* Sends all further lines to syslog, with the facility LOG_DAEMON. */
void log_to_syslog(void);

/* Passes all further lines to a function. A line has no trailing newline. */
void log_to_sink(void (*sink)(int priority, const char *line));

/* Chooses whether lines of priority LOG_DEBUG are logged. */
void log_set_verbose(bool);

bool log_is_verbose(void);

/* Logs one line at a syslog priority. It preserves errno. */
void log_at(int priority, const char *, ...) PRINTF_LIKE(2, 3);

#define log_error(...) log_at(LOG_ERR, __VA_ARGS__)
#define log_warn(...)  log_at(LOG_WARNING, __VA_ARGS__)
#define log_info(...)  log_at(LOG_INFO, __VA_ARGS__)
#define log_debug(...) log_at(LOG_DEBUG, __VA_ARGS__)

/* Logs a line and errno's text at LOG_CRIT, and exits with status 1. */
_Noreturn void fatal(const char *, ...) PRINTF_LIKE(1, 2);

/* Logs a line at LOG_CRIT, and exits with status 1. */
_Noreturn void fatalx(const char *, ...) PRINTF_LIKE(1, 2);

/*
 * A rate limit for log lines that a remote system can cause. A zeroed limit is
 * ready for use.
 */
struct log_limit {
	uint32_t window, lines, dropped;
};

/*
 * Returns true if one more line may be logged, which is ten lines in each ten
 * seconds. The first call in a new period logs how many lines were suppressed.
 */
bool log_allowed(struct log_limit *);
