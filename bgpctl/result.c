#include <errno.h>

#include "common/text.h"
#include "bgpctl/result.h"

bool
result_fail(struct result *result, const char *fmt, ...)
{
	va_list ap;

	if (result->failed)
		return false;
	result->failed = true;
	va_start(ap, fmt);
	buf_vprintf(&result->error, fmt, ap);
	va_end(ap);
	return false;
}

bool
result_cannot_write(struct result *result)
{
	return result_fail(result, "cannot write: %s", strerror(errno));
}

void
result_warn(struct result *result, const char *fmt, ...)
{
	va_list ap;

	if (result->warning.len > 0)
		put8(&result->warning, '\n');
	va_start(ap, fmt);
	buf_vprintf(&result->warning, fmt, ap);
	va_end(ap);
}

void
result_describe(const struct result *result, bool shown, struct record *r)
{
	if (result->failed || !shown)
		record_string(r, "status", result->failed ? "FAILED" : "OK");
	if (result->failed)
		put_span(record_text(r, "error"), buf_span(&result->error));
	else if (result->sends_routes)
		record_number(r, "routes", (int64_t)result->routes);
	if (result->warning.len > 0)
		put_span(record_text(r, "warning"), buf_span(&result->warning));
}

static void
put_labelled(struct buf *out, const char *label, struct span text)
{
	for (struct cursor c = cursor_on(text); c.left > 0; get8(&c)) {
		const uint8_t *end = memchr(c.at, '\n', c.left);

		buf_printf(out, "bgpctl: %s", label);
		text_escape(out,
		    get_span(&c, end ? (size_t)(end - c.at) : c.left));
		put8(out, '\n');
	}
}

void
result_print_errors(const struct result *result, FILE *file)
{
	struct buf out = { 0 };

	put_labelled(&out, "warning: ", buf_span(&result->warning));
	put_labelled(&out, "", buf_span(&result->error));
	fputs(buf_string(&out), file);
	buf_free(&out);
}

void
result_free(struct result *result)
{
	buf_free(&result->error);
	buf_free(&result->warning);
}
