/* Bytes written in hexadecimal, for tests of the wire formats. */
#pragma once

#include <stdlib.h>

#include "common/buf.h"

#define MARKER "ffffffffffffffffffffffffffffffff "

/* Spaces are skipped. The bytes are good until the next call but three. */
static inline struct span
octets(const char *hex)
{
	static struct buf turns[4];
	static unsigned int turn;
	struct buf *b = &turns[turn++ % nitems(turns)];

	for (b->len = 0; *(hex += strspn(hex, " ")) != '\0'; hex += 2)
		put8(b, strtoul((char[]){ hex[0], hex[1], '\0' }, NULL, 16));
	return buf_span(b);
}

#define assert_octets(span, hex) assert_true(span_equal(span, octets(hex)))
