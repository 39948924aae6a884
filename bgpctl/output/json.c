/*
 * The JSON format (RFC 8259). Each field has a line of its own, except in a
 * stream, where each document is one line.
 */
#include "common/text.h"
#include "bgpctl/output/writer.h"

struct json {
	size_t depth;
	bool empty; /* the innermost object or list has nothing in it yet */
};

/*
 * Appends a quoted string. JSON cannot express a byte that is not UTF-8, so
 * such a byte is spelled as the text \xNN.
 */
static void
put_string(struct buf *out, struct span text)
{
	struct cursor c = cursor_on(text);

	put8(out, '"');
	while (c.left > 0) {
		const uint8_t *at = c.at;
		size_t plain = 0;
		int32_t point;

		while (plain < c.left && at[plain] >= ' ' && at[plain] <= '~' &&
		    at[plain] != '"' && at[plain] != '\\')
			plain++;
		if (plain > 0)
			put_span(out, get_span(&c, plain));
		else if ((point = utf8_get(&c)) < 0)
			buf_printf(out, "\\\\x%02x", *at);
		else if (text_is_control(point))
			buf_printf(out, "\\u%04x", point);
		else if (point == '"' || point == '\\')
			buf_printf(out, "\\%c", point);
		else
			put_bytes(out, at, c.at - at);
	}
	put8(out, '"');
}

static void
new_line(struct writer *w, size_t depth)
{
	if (w->streaming)
		return;
	put8(&w->out, '\n');
	memset(buf_extend(&w->out, 2 * depth), ' ', 2 * depth);
}

static void
put_key(struct writer *w, const char *key)
{
	struct json *json = w->state;

	if (!json->empty)
		put8(&w->out, ',');
	json->empty = false;
	new_line(w, json->depth);
	if (key != NULL) {
		put_string(&w->out, text_span(key));
		put_bytes(&w->out, ": ", w->streaming ? 1 : 2);
	}
}

static void
enter(struct writer *w, enum field_type type)
{
	struct json *json = w->state;

	put8(&w->out, type == FIELD_LIST ? '[' : '{');
	json->depth++;
	json->empty = true;
}

static void
leave(struct writer *w, enum field_type type)
{
	struct json *json = w->state;

	json->depth--;
	if (!json->empty)
		new_line(w, json->depth);
	json->empty = false;
	put8(&w->out, type == FIELD_LIST ? ']' : '}');
}

static void
put_field(struct writer *w, const struct record *r, const struct field *field)
{
	put_key(w, field->key);
	if (field->type == FIELD_STRING) {
		put_string(&w->out, record_value(r, field));
	} else if (field->type == FIELD_LITERAL) {
		put_span(&w->out, record_value(r, field));
	} else {
		enter(w, field->type);
		for (const struct field *f = NULL; field_next(field, &f);)
			put_field(w, r, f);
		leave(w, field->type);
	}
}

static void
on_start(struct writer *w)
{
	w->state = xcalloc(1, sizeof(struct json));
	enter(w, FIELD_OBJECT);
}

static void
on_open(struct writer *w)
{
	put_key(w, w->collection->key);
	enter(w, w->collection->type);
}

static void
on_record(struct writer *w, const struct record *r)
{
	put_field(w, r, r->fields.items);
}

static void
on_close(struct writer *w)
{
	leave(w, w->collection->type);
}

static void
on_finish(struct writer *w, const struct record *last)
{
	for (const struct field *f = NULL; field_next(last->fields.items, &f);)
		put_field(w, last, f);
	leave(w, FIELD_OBJECT);
	put8(&w->out, '\n');
}

const struct writer_format writer_json = { on_start, on_open, on_record,
	on_close, on_finish };
