#include "common/text.h"
#include "bgpctl/output/template.h"

struct template_state {
	struct buf *out;
	const struct record *record;
	const struct field *scope;
	const char *at;
};

static bool uses_colour;

void
template_use_colour(bool wanted)
{
	uses_colour = wanted;
}

void
template_paint(struct buf *out, struct span colour)
{
	static const char *const codes[][2] = { { "", "\033[0m" },
		{ "bold", "\033[1m" }, { "good", "\033[32m" },
		{ "fair", "\033[33m" }, { "bad", "\033[31m" } };

	for (size_t i = 0; uses_colour && i < nitems(codes); i++)
		if (span_equal(colour, text_span(codes[i][0])))
			put_span(out, text_span(codes[i][1]));
}

/* Values are escaped, so an ESC in the text can only begin a colour's code. */
size_t
template_width(struct span text)
{
	bool in_code = false;
	size_t width = 0;

	for (size_t i = 0; i < text.len; i++) {
		if (in_code || text.data[i] == '\033')
			in_code = text.data[i] != 'm';
		else
			width += (text.data[i] & 0xc0) != 0x80;
	}
	return width;
}

static void
put_value(struct template_state *t, const struct field *field,
    const char *separator)
{
	if (field_is_scalar(field))
		text_escape(t->out, record_value(t->record, field));
	for (const struct field *f = NULL; field_next(field, &f);) {
		if (f > field + 1)
			put_span(t->out, text_span(separator));
		put_value(t, f, separator);
	}
}

static size_t
value_width(struct template_state *t, const struct field *field)
{
	size_t start = t->out->len, width;

	if (field != NULL)
		put_value(t, field, " ");
	width = template_width((struct span){ t->out->data + start,
	    t->out->len - start });
	t->out->len = start;
	return width;
}

/* Appends a value with padding. `how` is the ":9" or ":9:c" of the template. */
static void
put_padded(struct template_state *t, const struct field *field, struct span how)
{
	size_t start = t->out->len, width = value_width(t, field), len, pad;
	char *rest;
	long columns = strtol((const char *)how.data + 1, &rest, 10);
	size_t room = MAX((size_t)labs(columns), width);
	uint8_t *text;

	if (*rest++ == ':') {
		struct span other = { (const uint8_t *)rest,
			strcspn(rest, "}") };
		size_t wanted = value_width(t, field_find(t->scope, other));

		room = MAX(room, wanted);
	}
	put_value(t, field, " ");
	len = t->out->len - start;
	pad = room - width;
	text = buf_extend(t->out, pad) - len;
	if (columns > 0)
		memmove(text + pad, text, len);
	memset(columns > 0 ? text : text + len, ' ', pad);
}

static struct span
take_until(struct template_state *t, const char *stops)
{
	struct span text = { (const uint8_t *)t->at, strcspn(t->at, stops) };

	t->at += text.len;
	return text;
}

/*
 * Fills in the field or test that follows a `{`. Returns false if the record
 * lacks the field or the test fails. If `wanted` is false, this only skips to
 * the end of the `{...}` and returns false.
 */
static bool
fill_field(struct template_state *t, bool wanted)
{
	struct span path = take_until(t, ":,?=}"), how = take_until(t, "}");
	const struct field *f = wanted ? field_find(t->scope, path) : NULL;

	t->at++;
	if (f == NULL)
		return false;
	switch (how.data[0]) {
	case '?':
		return f->type != FIELD_LITERAL ||
		    !span_equal(record_value(t->record, f), text_span("false"));
	case '=':
		return span_equal(record_value(t->record, f),
		    (struct span){ how.data + 1, how.len - 1 });
	case ':':
		put_padded(t, f, how);
		return true;
	default:
		put_value(t, f, how.data[0] == ',' ? ", " : " ");
		return true;
	}
}

static void
fill_colour(struct template_state *t)
{
	t->at++;
	template_paint(t->out, take_until(t, "}"));
	t->at++;
}

/*
 * Fills in text up to the end of the template, or of the current alternative
 * within brackets. Returns whether that text applies. Without `wanted`, this
 * only skips the text and returns false.
 */
static bool
fill(struct template_state *t, bool wanted)
{
	size_t start = t->out->len;

	while (*t->at != '\0' && *t->at != '|' && *t->at != ']') {
		char c = *t->at++;
		bool open = wanted;

		if (c == '{' && *t->at == '#')
			fill_colour(t);
		else if (c == '{')
			wanted = fill_field(t, wanted);
		else if (c != '[')
			put8(t->out, c);
		else
			do
				open = !fill(t, open) && open;
			while (*t->at++ == '|');
	}
	if (!wanted)
		t->out->len = start;
	return wanted;
}

bool
template_fill(struct buf *out, const char *template, const struct record *r,
    const struct field *scope)
{
	buf_reserve(out, 1);
	return fill(&(struct template_state){ out, r, scope, template }, true);
}

void
template_end_line(struct buf *out, size_t start)
{
	while (out->len > start && out->data[out->len - 1] == ' ')
		out->len--;
	put8(out, '\n');
}

static void
put_line(struct buf *out, const char *template, const struct record *r,
    const struct field *scope)
{
	size_t start = out->len;

	if (template_fill(out, template, r, scope))
		template_end_line(out, start);
}

void
template_lines(struct buf *out, const struct line *line, const struct record *r,
    const struct field *scope)
{
	const struct field *list;

	for (; line != NULL && line->text != NULL; line++) {
		if (line->each == NULL)
			put_line(out, line->text, r, scope);
		else if ((list = field_find(scope, text_span(line->each))))
			for (const struct field *f = NULL;
			     field_next(list, &f);)
				put_line(out, line->text, r, f);
	}
}
