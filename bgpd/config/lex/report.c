#include "common/text.h"
#include "bgpd/config/lex/encoding.h"
#include "bgpd/config/lex/report.h"

#define QUOTE_SIZE 200

/* No number or address has this many hexadecimal digits in a row. */
#define KEY_DIGITS 24

/*
 * A line is quoted only as far as one of these words, since a key may follow.
 */
static const char *const before_secrets[] = { "md5sig", "password", " key ",
	" spi ", "key:", "spi:" };

/*
 * Replaces long runs of hexadecimal digits with asterisks. A missing backslash
 * can leave a key on a line of its own, with no keyword before it.
 */
static void
mask_keys(char *text)
{
	for (size_t len; *text != '\0'; text += MAX(len, 1))
		if ((len = strspn(text, "0123456789abcdefABCDEF")) >=
		    KEY_DIGITS)
			memset(text, '*', len);
}

bool
report_line_has_password(struct src_pos at)
{
	const char *line = (const char *)at.file->text.data + at.offset;

	return memmem(line, strcspn(line, "\n"), "password",
		   strlen("password")) != NULL;
}

static void
quote_line(struct buf *out, struct src_pos at)
{
	const char *from = (const char *)at.file->text.data + at.offset;
	char line[QUOTE_SIZE], *end;
	const char *lookalike;
	size_t len;
	bool cut;

	from += strspn(from, " \t");
	len = strcspn(from, "\n");
	if (len == 0)
		return;
	cut = len >= sizeof(line);
	len = MIN(len, sizeof(line) - 1);
	for (size_t i = 0; i < len; i++)
		line[i] = (char)(from[i] == '\t' ? ' ' : from[i]);
	line[len] = '\0';
	for (size_t i = 0; i < nitems(before_secrets); i++)
		if ((end = strcasestr(line, before_secrets[i])) != NULL) {
			end[strlen(before_secrets[i])] = '\0';
			cut = true;
		}
	mask_keys(line);
	buf_printf(out, "    ");
	text_escape(out, text_span(line));
	buf_printf(out, "%s\n", cut ? " ..." : "");
	line[strcspn(line, "#")] = '\0';
	if ((lookalike = encoding_lookalike(text_span(line))) != NULL)
		buf_printf(out, "    (this line has %s)\n", lookalike);
}

static void PRINTF_LIKE(4, 0) append_message(struct buf *out, struct src_pos at,
    const char *label, const char *fmt, va_list ap)
{
	struct buf raw = { 0 };
	size_t where;

	buf_printf(&raw, "%s", at.file->path);
	if (at.line > 0)
		buf_printf(&raw, ":%u", at.line);
	buf_printf(&raw, ": %s", label);
	where = raw.len;
	buf_vprintf(&raw, fmt, ap);
	mask_keys((char *)buf_string(&raw) + where);
	text_escape(out, buf_span(&raw));
	put8(out, '\n');
	if (at.line > 0)
		quote_line(out, at);
	buf_free(&raw);
}

static bool
line_has_error(const struct sources *s, struct src_pos at)
{
	for (size_t i = 0; at.line > 0 && i < s->errors; i++)
		if (s->error_positions[i].file == at.file &&
		    s->error_positions[i].line == at.line)
			return true;
	return false;
}

void
report_va(struct sources *s, enum severity severity, struct src_pos at,
    const char *fmt, va_list ap)
{
	if (severity == SEVERITY_WARNING) {
		if (++s->warnings <= LIMIT_MESSAGES)
			append_message(s->messages, at, "warning: ", fmt, ap);
		else if (s->warnings == LIMIT_MESSAGES + 1)
			buf_printf(s->messages,
			    "further warnings are left out\n");
		return;
	}
	if (s->stopped || (severity == SEVERITY_ERROR && line_has_error(s, at)))
		return;
	s->error_positions[s->errors++] = at;
	append_message(s->messages, at, "", fmt, ap);
	if (s->errors == LIMIT_MESSAGES)
		buf_printf(s->messages, "giving up after %u errors\n",
		    s->errors);
	s->stopped = severity == SEVERITY_STOP || s->errors == LIMIT_MESSAGES;
}

bool
report_at(struct sources *s, enum severity severity, struct src_pos at,
    const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	report_va(s, severity, at, fmt, ap);
	va_end(ap);
	return false;
}

struct src_pos
report_unquoted(struct src_pos at)
{
	at.offset = at.file->text.len;
	return at;
}
