/* Logging. Every line is escaped, so outside text may be passed with %s. */
#pragma once

#include <syslog.h>

#include "common/base.h"

#define LOG_LINE_MAX 8192

/* Lines go to stderr until one of these is called. */
void log_to_syslog(void);
void log_to_sink(void (*sink)(int priority, const char *line));

void log_set_verbose(bool);
bool log_is_verbose(void);

void log_at(int priority, const char *, ...) PRINTF_LIKE(2, 3);
#define log_error(...) log_at(LOG_ERR, __VA_ARGS__)
#define log_warn(...)  log_at(LOG_WARNING, __VA_ARGS__)
#define log_info(...)  log_at(LOG_INFO, __VA_ARGS__)
#define log_debug(...) log_at(LOG_DEBUG, __VA_ARGS__)

/* Log at LOG_CRIT and exit 1. The first adds errno's text. */
_Noreturn void fatal(const char *, ...) PRINTF_LIKE(1, 2);
_Noreturn void fatalx(const char *, ...) PRINTF_LIKE(1, 2);

/* Rations the lines that an outsider can cause. A zeroed one is ready. */
struct log_limit {
	uint32_t window, lines, dropped;
};

/* May one more line be logged? Reports how many were refused before it. */
bool log_allowed(struct log_limit *);
