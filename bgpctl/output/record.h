/*
 * A record is one neighbor, path or route, as a small tree of named values. A
 * view builds the record once, and text, JSON and YAML are all printed from it.
 *
 * The fields lie in one array, with each object or list before its contents,
 * and every value is kept as text. The first field is the record itself. A
 * zeroed record is ready for record_begin(), which reuses the memory of the
 * record before. Keys are not copied, so they must last as long as the record.
 */
#pragma once

#include "common/buf.h"
#include "common/vec.h"

enum field_type {
	FIELD_STRING,  /* any bytes */
	FIELD_LITERAL, /* a number, true or false */
	FIELD_OBJECT,
	FIELD_LIST
};

struct field {
	const char *key; /* NULL in a list */
	enum field_type type;
	uint32_t parent; /* the index of the enclosing object or list */

	/* The count of this field and of all that are nested in it. */
	uint32_t size;
	uint32_t start; /* the offset of its value in the record's text */
};

struct record {
	VEC(struct field) fields;
	struct buf text;
	uint32_t open; /* the object or list that takes the next field */
	char name[32];
};

/*
 * Empties the record and opens it as an object. `name` is the record's key if
 * the collection is an object, and NULL if the collection is a list.
 */
void record_begin(struct record *, const char *name);

void record_free(struct record *);

/*
 * Opens an object, which takes the fields that are added until record_close().
 */
void record_object(struct record *, const char *key);

/*
 * Opens a list, which takes the fields that are added until record_close().
 * Those fields have NULL as their key.
 */
void record_list(struct record *, const char *key);

/* Closes the innermost open object or list, or else the record itself. */
void record_close(struct record *);

/*
 * Adds a string field. The caller appends the value to the returned buffer,
 * before it adds another field.
 */
struct buf *record_text(struct record *, const char *key);

/*
 * Adds a field that is printed without quotes. The caller appends a number to
 * the returned buffer, before it adds another field.
 */
struct buf *record_literal(struct record *, const char *key);

void record_string(struct record *, const char *key, const char *);
void record_number(struct record *, const char *key, int64_t);
void record_bool(struct record *, const char *key, bool);

/* Adds a string field, unless the string is empty. */
void record_nonempty(struct record *, const char *key, const char *);

/* Adds a field that is true, or nothing if the value is false. */
void record_flag(struct record *, const char *key, bool);

/* Returns a field's text, which is valid until the record is changed. */
struct span record_value(const struct record *, const struct field *);

/*
 * Returns the field at a path such as "stats.prefixes.sent" within an object,
 * or NULL if there is no such field.
 */
const struct field *field_find(const struct field *, struct span path);

static inline bool
field_is_scalar(const struct field *f)
{
	return f->type == FIELD_STRING || f->type == FIELD_LITERAL;
}

/*
 * Moves `*f` to the next field directly within `outer`, or to the first if `*f`
 * is NULL. Returns false when there are no more.
 */
static inline bool
field_next(const struct field *outer, const struct field **f)
{
	*f = *f == NULL ? outer + 1 : *f + (*f)->size;
	return *f < outer + outer->size;
}
