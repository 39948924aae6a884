/*
 * The YAML format, written by libyaml. Every string is quoted, so that "65001"
 * and "no" stay strings, and all but printable ASCII is escaped.
 */
#include <yaml.h>

#include "common/log.h"
#include "common/text.h"
#include "bgpctl/output/writer.h"

struct yaml {
	yaml_emitter_t emitter;
	yaml_event_t event;
	struct buf clean;
};

static int
on_output(void *out, unsigned char *bytes, size_t len)
{
	put_bytes(out, bytes, len);
	return 1;
}

/*
 * Emits y->event. `made` is the return value of the libyaml function that
 * initialized the event.
 */
static void
emit(struct yaml *y, int made)
{
	if (!made || !yaml_emitter_emit(&y->emitter, &y->event))
		fatalx("YAML: %s",
		    y->emitter.problem ? y->emitter.problem : "out of memory");
}

/*
 * Emits a scalar. YAML cannot express a byte that is not UTF-8, so such a byte
 * is spelled as the text \xNN.
 */
static void
put_scalar(struct yaml *y, struct span text, yaml_scalar_style_t style)
{
	y->clean.len = 0;
	for (struct cursor c = cursor_on(text); c.left > 0;) {
		const uint8_t *at = c.at;

		if (utf8_get(&c) < 0)
			buf_printf(&y->clean, "\\x%02x", *at);
		else
			put_bytes(&y->clean, at, c.at - at);
	}
	emit(y,
	    yaml_scalar_event_initialize(&y->event, NULL, NULL, y->clean.data,
		(int)y->clean.len, 1, 1, style));
}

static void
put_key(struct yaml *y, const char *key)
{
	if (key != NULL)
		put_scalar(y, text_span(key), YAML_PLAIN_SCALAR_STYLE);
}

static void
enter(struct yaml *y, enum field_type type)
{
	if (type == FIELD_LIST)
		emit(y,
		    yaml_sequence_start_event_initialize(&y->event, NULL, NULL,
			1, YAML_BLOCK_SEQUENCE_STYLE));
	else
		emit(y,
		    yaml_mapping_start_event_initialize(&y->event, NULL, NULL,
			1, YAML_BLOCK_MAPPING_STYLE));
}

static void
leave(struct yaml *y, enum field_type type)
{
	if (type == FIELD_LIST)
		emit(y, yaml_sequence_end_event_initialize(&y->event));
	else
		emit(y, yaml_mapping_end_event_initialize(&y->event));
}

static void
put_field(struct yaml *y, const struct record *r, const struct field *field)
{
	struct span value = record_value(r, field);

	put_key(y, field->key);
	if (field->type == FIELD_STRING) {
		put_scalar(y, value, YAML_DOUBLE_QUOTED_SCALAR_STYLE);
	} else if (field->type == FIELD_LITERAL) {
		put_scalar(y, value, YAML_PLAIN_SCALAR_STYLE);
	} else {
		enter(y, field->type);
		for (const struct field *f = NULL; field_next(field, &f);)
			put_field(y, r, f);
		leave(y, field->type);
	}
}

static void
on_start(struct writer *w)
{
	struct yaml *y = w->state = xcalloc(1, sizeof(*y));

	if (!yaml_emitter_initialize(&y->emitter))
		fatalx("out of memory");
	buf_reserve(&y->clean, 1);
	yaml_emitter_set_output(&y->emitter, on_output, &w->out);
	yaml_emitter_set_width(&y->emitter, -1);
	emit(y,
	    yaml_stream_start_event_initialize(&y->event, YAML_UTF8_ENCODING));
	emit(y,
	    yaml_document_start_event_initialize(&y->event, NULL, NULL, NULL,
		!w->streaming));
	enter(y, FIELD_OBJECT);
}

static void
on_open(struct writer *w)
{
	put_key(w->state, w->collection->key);
	enter(w->state, w->collection->type);
}

static void
on_record(struct writer *w, const struct record *r)
{
	put_field(w->state, r, r->fields.items);
}

static void
on_close(struct writer *w)
{
	leave(w->state, w->collection->type);
}

static void
on_finish(struct writer *w, const struct record *last)
{
	struct yaml *y = w->state;

	for (const struct field *f = NULL; field_next(last->fields.items, &f);)
		put_field(y, last, f);
	leave(y, FIELD_OBJECT);
	emit(y, yaml_document_end_event_initialize(&y->event, !w->streaming));
	emit(y, yaml_stream_end_event_initialize(&y->event));
	yaml_emitter_delete(&y->emitter);
	buf_free(&y->clean);
}

const struct writer_format writer_yaml = { on_start, on_open, on_record,
	on_close, on_finish };
