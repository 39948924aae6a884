#include "common/text.h"
#include "bgpctl/output/record.h"

static struct buf *
add(struct record *r, const char *key, enum field_type type)
{
	VEC_PUSH(&r->fields,
	    (struct field){ key, type, r->open, 1, r->text.len });
	if (type == FIELD_OBJECT || type == FIELD_LIST)
		r->open = r->fields.count - 1;
	return &r->text;
}

void
record_begin(struct record *r, const char *name)
{
	r->fields.count = r->text.len = r->open = 0;
	buf_reserve(&r->text, 1);
	if (name != NULL)
		strlcpy(r->name, name, sizeof(r->name));
	add(r, name != NULL ? r->name : NULL, FIELD_OBJECT);
}

void
record_free(struct record *r)
{
	VEC_FREE(&r->fields);
	buf_free(&r->text);
}

void
record_object(struct record *r, const char *key)
{
	add(r, key, FIELD_OBJECT);
}

void
record_list(struct record *r, const char *key)
{
	add(r, key, FIELD_LIST);
}

void
record_close(struct record *r)
{
	struct field *f = &r->fields.items[r->open];

	f->size = r->fields.count - r->open;
	r->open = f->parent;
}

struct buf *
record_text(struct record *r, const char *key)
{
	return add(r, key, FIELD_STRING);
}

struct buf *
record_literal(struct record *r, const char *key)
{
	return add(r, key, FIELD_LITERAL);
}

void
record_string(struct record *r, const char *key, const char *value)
{
	put_span(record_text(r, key), text_span(value));
}

/* This avoids printf(), which would take much of the time for a large table. */
void
record_number(struct record *r, const char *key, int64_t value)
{
	char digits[20], *end = digits + sizeof(digits), *at = end;
	uint64_t left = value < 0 ? -(uint64_t)value : (uint64_t)value;

	do
		*--at = "0123456789"[left % 10];
	while ((left /= 10) > 0);
	if (value < 0)
		*--at = '-';
	put_bytes(add(r, key, FIELD_LITERAL), at, end - at);
}

void
record_bool(struct record *r, const char *key, bool value)
{
	put_span(add(r, key, FIELD_LITERAL),
	    text_span(value ? "true" : "false"));
}

void
record_nonempty(struct record *r, const char *key, const char *value)
{
	if (value[0] != '\0')
		record_string(r, key, value);
}

void
record_flag(struct record *r, const char *key, bool value)
{
	if (value)
		record_bool(r, key, true);
}

struct span
record_value(const struct record *r, const struct field *f)
{
	bool last = f == &r->fields.items[r->fields.count - 1];

	return (struct span){ r->text.data + f->start,
		(last ? r->text.len : f[1].start) - f->start };
}

const struct field *
field_find(const struct field *outer, struct span path)
{
	if (outer->type != FIELD_OBJECT)
		return NULL;
	for (const struct field *f = NULL; field_next(outer, &f);) {
		size_t n = 0;

		while (n < path.len && (uint8_t)f->key[n] == path.data[n])
			n++;
		if (f->key[n] != '\0')
			continue;
		if (n == path.len)
			return f;
		if (path.data[n++] == '.')
			return field_find(f,
			    (struct span){ path.data + n, path.len - n });
	}
	return NULL;
}
