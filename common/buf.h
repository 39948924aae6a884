/*
 * A growable byte buffer, into which messages and text are written. Writing
 * cannot fail, but it may move the data. The put functions append integers in
 * network byte order. A zeroed buffer is empty.
 */
#pragma once

#include <stdarg.h>

#include "common/cursor.h"

struct buf {
	uint8_t *data;
	size_t len, room; /* the bytes in use, and the bytes allocated */
};

/* Makes room for `more` bytes beyond the current length. */
void buf_reserve(struct buf *, size_t more);

/* Frees the data, and leaves the buffer empty and ready for use. */
void buf_free(struct buf *);

/* Appends formatted text. The terminating NUL does not count in `len`. */
void buf_printf(struct buf *, const char *, ...) PRINTF_LIKE(2, 3);

void buf_vprintf(struct buf *, const char *, va_list) PRINTF_LIKE(2, 0);

/* Returns the contents as a C string, which is valid until the next write. */
const char *buf_string(struct buf *);

/* Returns the contents as a span, which is valid until the next write. */
static inline struct span
buf_span(const struct buf *b)
{
	return (struct span){ b->data, b->len };
}

/*
 * Appends `len` uninitialized bytes, and returns them for the caller to fill.
 */
static inline uint8_t *
buf_extend(struct buf *b, size_t len)
{
	if (b->data == NULL || len > b->room - b->len)
		buf_reserve(b, len);
	b->len += len;
	return b->data + b->len - len;
}

static inline void
put_bytes(struct buf *b, const void *data, size_t len)
{
	if (len > 0)
		memcpy(buf_extend(b, len), data, len);
}

static inline void
put_span(struct buf *b, struct span s)
{
	put_bytes(b, s.data, s.len);
}

static inline void
put8(struct buf *b, uint8_t value)
{
	*buf_extend(b, 1) = value;
}

static inline void
put16(struct buf *b, uint16_t value)
{
	store16(buf_extend(b, 2), value);
}

static inline void
put32(struct buf *b, uint32_t value)
{
	store32(buf_extend(b, 4), value);
}
