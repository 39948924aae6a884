#include <stdio.h>
#include <stdlib.h>

#include "common/buf.h"
#include "common/log.h"

void
buf_reserve(struct buf *b, size_t more)
{
	if (b->data != NULL && more <= b->room - b->len)
		return;
	b->room = MAX(b->len + more, MAX(b->room * 2, 64));
	b->data = xreallocarray(b->data, b->room, 1);
}

void
buf_free(struct buf *b)
{
	free(b->data);
	*b = (struct buf){ 0 };
}

void
buf_vprintf(struct buf *b, const char *fmt, va_list ap)
{
	for (size_t needed = 64;;) {
		va_list copy;
		int len;

		buf_reserve(b, needed);
		va_copy(copy, ap);
		len = vsnprintf((char *)b->data + b->len, b->room - b->len, fmt,
		    copy);
		va_end(copy);
		if (len < 0)
			fatal("vsnprintf");
		if ((size_t)len < b->room - b->len) {
			b->len += len;
			return;
		}
		needed = (size_t)len + 1;
	}
}

void
buf_printf(struct buf *b, const char *fmt, ...)
{
	va_list ap;

	va_start(ap, fmt);
	buf_vprintf(b, fmt, ap);
	va_end(ap);
}

const char *
buf_string(struct buf *b)
{
	buf_reserve(b, 1);
	b->data[b->len] = '\0';
	return (const char *)b->data;
}
