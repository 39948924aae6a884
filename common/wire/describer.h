/*
 * What the files that implement describe.h share. Each part of a message has a
 * reader function, which adds the part's fields. Whatever a reader could not
 * read is shown in hexadecimal as `unreadable`, so that nothing is hidden from
 * somebody who is looking for a fault.
 */
#pragma once

#include "common/text.h"
#include "common/wire/describe.h"

struct describer {
	const struct describe_context *context;
	void (*take)(const struct detail *, void *);
	void *arg;
	struct buf text; /* the value of the field that is being built */
};

/*
 * A reader decodes the bytes at the cursor, and adds their fields to the
 * message's description. It returns false if it cannot decode them.
 */
typedef bool reader(struct describer *, struct cursor *);

reader describe_open, describe_update;

static inline void
emit(struct describer *d, struct detail detail)
{
	d->take(&detail, d->arg);
}

/* Opens an object or a list. */
static inline void
enter(struct describer *d, enum detail_kind kind, const char *key)
{
	emit(d, (struct detail){ .kind = kind, .key = key });
}

/* Closes the innermost object or list. */
static inline void
leave(struct describer *d)
{
	emit(d, (struct detail){ .kind = DETAIL_END });
}

static inline void
add_number(struct describer *d, const char *key, int64_t number)
{
	emit(d, (struct detail){ DETAIL_NUMBER, key, .number = number });
}

static inline void
add_string(struct describer *d, const char *key, const char *s)
{
	emit(d, (struct detail){ DETAIL_TEXT, key, .text = text_span(s) });
}

/*
 * Adds the text in d->text to the message's description as the field `key`, and
 * empties d->text.
 */
static inline void
add_written(struct describer *d, const char *key)
{
	add_string(d, key, buf_string(&d->text));
	d->text.len = 0;
}

/*
 * Adds the bytes to the message's description as the field `key`, in
 * hexadecimal, unless there are none.
 */
static inline void
add_hex(struct describer *d, const char *key, struct span bytes)
{
	text_hex(&d->text, bytes);
	if (bytes.len > 0)
		add_written(d, key);
}

static inline void
add_family(struct describer *d, uint16_t afi, uint8_t safi)
{
	describe_family(&d->text, afi, safi);
	add_written(d, "family");
}

/*
 * Describes a part of a message with `read`. If `read` is NULL or fails, the
 * whole part is added in hexadecimal. If it leaves bytes unread, those are.
 */
static inline void
add_part(struct describer *d, reader *read, struct span part)
{
	struct cursor c = cursor_on(part);

	if (read == NULL)
		add_hex(d, "data", part);
	else if (!read(d, &c) || c.overrun)
		add_hex(d, "unreadable", part);
	else
		add_hex(d, "unreadable", cursor_rest(&c));
}

/* Reads a value that is exactly one four-octet number. */
static inline bool
read_number(struct describer *d, struct cursor *c)
{
	if (c->left != 4)
		return false;
	add_number(d, "value", get32(c));
	return true;
}
