#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/text.h"

#define LIMIT_WINDOW_MS 10000
#define LIMIT_LINES	10

static void
write_stderr(int priority UNUSED, const char *line)
{
	fprintf(stderr, "%s\n", line);
}

static void
write_syslog(int priority, const char *line)
{
	syslog(priority, "%s", line);
}

static void (*write_line)(int, const char *) = write_stderr;
static bool verbose;

void
log_to_syslog(void)
{
	tzset();
	openlog("bgpd", LOG_PID | LOG_NDELAY, LOG_DAEMON);
	write_line = write_syslog;
}

void
log_to_sink(void (*sink)(int, const char *))
{
	write_line = sink;
}

void
log_set_verbose(bool on)
{
	verbose = on;
}

bool
log_is_verbose(void)
{
	return verbose;
}

static void PRINTF_LIKE(3, 0)
    emit(int priority, const char *cause, const char *fmt, va_list ap)
{
	/*
	 * The buffer is static and never has to grow, because logging "out of
	 * memory" must not allocate.
	 */
	static uint8_t space[4 * LOG_LINE_MAX + 256];
	struct buf line = { space, 0, sizeof(space) };
	char raw[LOG_LINE_MAX];
	int saved_errno = errno;

	vsnprintf(raw, sizeof(raw), fmt, ap);
	text_escape(&line, text_span(raw));
	if (cause != NULL)
		buf_printf(&line, ": %.128s", cause);
	write_line(priority, buf_string(&line));
	errno = saved_errno;
}

void
log_at(int priority, const char *fmt, ...)
{
	va_list ap;

	if (priority == LOG_DEBUG && !verbose)
		return;
	va_start(ap, fmt);
	emit(priority, NULL, fmt, ap);
	va_end(ap);
}

void
fatal(const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	emit(LOG_CRIT, strerror(errno), fmt, ap);
	va_end(ap);
	exit(1);
}

void
fatalx(const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	emit(LOG_CRIT, NULL, fmt, ap);
	va_end(ap);
	exit(1);
}

bool
log_allowed(struct log_limit *limit)
{
	uint32_t window = clock_ms() / LIMIT_WINDOW_MS;

	if (window != limit->window) {
		if (limit->dropped > 0)
			log_warn(
			    "rate limit: %u lines like the next were suppressed",
			    limit->dropped);
		*limit = (struct log_limit){ .window = window };
	}
	if (limit->lines == LIMIT_LINES) {
		limit->dropped++;
		return false;
	}
	limit->lines++;
	return true;
}
