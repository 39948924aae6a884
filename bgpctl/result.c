#include <errno.h>

#include "common/text.h"
#include "bgpctl/result.h"

bool
outcome_fail(struct outcome *o, const char *fmt, ...)
{
	va_list ap;

	if (o->failed)
		return false;
	o->failed = true;
	va_start(ap, fmt);
	buf_vprintf(&o->error, fmt, ap);
	va_end(ap);
	return false;
}

bool
outcome_cannot_write(struct outcome *o)
{
	return outcome_fail(o, "cannot write: %s", strerror(errno));
}

void
outcome_warn(struct outcome *o, const char *fmt, ...)
{
	va_list ap;

	if (o->warning.len > 0)
		put8(&o->warning, '\n');
	va_start(ap, fmt);
	buf_vprintf(&o->warning, fmt, ap);
	va_end(ap);
}

void
outcome_describe(const struct outcome *o, bool shown, struct record *r)
{
	if (o->failed || !shown)
		record_string(r, "status", o->failed ? "FAILED" : "OK");
	if (o->failed)
		put_span(record_text(r, "error"), buf_span(&o->error));
	else if (o->fed)
		record_number(r, "routes", (int64_t)o->routes);
	if (o->warning.len > 0)
		put_span(record_text(r, "warning"), buf_span(&o->warning));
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
outcome_complain(const struct outcome *o, FILE *file)
{
	struct buf out = { 0 };

	put_labelled(&out, "warning: ", buf_span(&o->warning));
	put_labelled(&out, "", buf_span(&o->error));
	fputs(buf_string(&out), file);
	buf_free(&out);
}

void
outcome_free(struct outcome *o)
{
	buf_free(&o->error);
	buf_free(&o->warning);
}
