/*
 * A record: one neighbor, path or route, as a small tree of named values.
 *
 * The fields lie in one array, each object or list before what it holds, and
 * every value is kept as text. The first field is the record itself. A zeroed
 * record is ready, and its memory serves again for the next.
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
	uint32_t parent;
	uint32_t size;	/* how many fields it spans, itself included */
	uint32_t start; /* of its value in the record's text */
};

struct record {
	VEC(struct field) fields;
	struct buf text;
	uint32_t open; /* the object or list that takes the next field */
	char name[32];
};

/* `name` is the record's key where records make up an object, or NULL. */
void record_begin(struct record *, const char *name);
void record_free(struct record *);

/* Each of these is ended by record_close(), as the record itself is. */
void record_object(struct record *, const char *key);
void record_list(struct record *, const char *key);
void record_close(struct record *);

/* Adds a string field, whose value the caller appends to the buffer. */
struct buf *record_text(struct record *, const char *key);
struct buf *record_literal(struct record *, const char *key); /* a number */
void record_string(struct record *, const char *key, const char *);
void record_number(struct record *, const char *key, int64_t);
void record_bool(struct record *, const char *key, bool);

/* These add nothing for an empty string, or for false. */
void record_nonempty(struct record *, const char *key, const char *);
void record_flag(struct record *, const char *key, bool);

struct span record_value(const struct record *, const struct field *);

/* Follows a path such as "stats.prefixes.sent". NULL if it leads nowhere. */
const struct field *field_find(const struct field *, struct span path);

static inline bool
field_is_scalar(const struct field *f)
{
	return f->type == FIELD_STRING || f->type == FIELD_LITERAL;
}

/* Steps through the fields directly within `outer`. Start with NULL. */
static inline bool
field_next(const struct field *outer, const struct field **f)
{
	*f = *f == NULL ? outer + 1 : *f + (*f)->size;
	return *f < outer + outer->size;
}
