/*
 * The bounded cursor, through which every untrusted byte is read.
 *
 * Reading past the end yields zeros, empties the cursor and sets `overrun`,
 * which stays set. A decoder can therefore read a whole structure and check
 * once at the end. Integers are read in network byte order.
 */
#pragma once

#include <string.h>

#include "common/base.h"

/* A range of bytes. The span does not own the memory. */
struct span {
	const uint8_t *data;
	size_t len;
};

struct cursor {
	const uint8_t *at;
	size_t left;
	bool overrun;
};

/* This is the bytes of an array that has `count` items. */
#define SPAN_OF(items, count) \
	((struct span){ (const uint8_t *)(items), (count) * sizeof(*(items)) })

static inline bool
span_equal(struct span a, struct span b)
{
	return a.len == b.len &&
	    (a.len == 0 || memcmp(a.data, b.data, a.len) == 0);
}

/*
 * The load and store functions convert network byte order at any alignment.
 * They check no bounds, so the bytes must be known to exist.
 */
static inline uint16_t
load16(const uint8_t *p)
{
	return (uint16_t)(p[0] << 8 | p[1]);
}

static inline uint32_t
load32(const uint8_t *p)
{
	return (uint32_t)load16(p) << 16 | load16(p + 2);
}

static inline void
store16(uint8_t *p, uint16_t value)
{
	p[0] = value >> 8;
	p[1] = value & 0xff;
}

static inline void
store32(uint8_t *p, uint32_t value)
{
	store16(p, value >> 16);
	store16(p + 2, value & 0xffff);
}

static inline struct cursor
cursor_over(const void *data, size_t len)
{
	return (struct cursor){ data, len, false };
}

static inline struct cursor
cursor_on(struct span s)
{
	return cursor_over(s.data, s.len);
}

/* Returns the bytes that are still unread, without consuming them. */
static inline struct span
cursor_rest(const struct cursor *c)
{
	return (struct span){ c->at, c->left };
}

/* Returns true if all the bytes have been read, and no more than those. */
static inline bool
cursor_done(const struct cursor *c)
{
	return c->left == 0 && !c->overrun;
}

/* Consumes and returns `len` bytes. If fewer are left, the span is empty. */
static inline struct span
get_span(struct cursor *c, size_t len)
{
	struct span s = { c->at, len };

	if (len > c->left) {
		c->left = s.len = 0;
		c->overrun = true;
	} else if (len > 0) {
		c->at += len;
		c->left -= len;
	}
	return s;
}

/*
 * Consumes `len` bytes and returns a cursor over them. If fewer are left, both
 * cursors are overrun.
 */
static inline struct cursor
get_cursor(struct cursor *c, size_t len)
{
	struct span s = get_span(c, len);

	return (struct cursor){ s.data, s.len, c->overrun };
}

/*
 * Copies `len` bytes, or stores zeros if fewer are left. It returns false if
 * the cursor is overrun.
 */
static inline bool
get_bytes(struct cursor *c, void *to, size_t len)
{
	struct span s = get_span(c, len);

	if (s.len > 0)
		memcpy(to, s.data, len);
	else if (len > 0)
		memset(to, 0, len);
	return !c->overrun;
}

static inline uint8_t
get8(struct cursor *c)
{
	struct span s = get_span(c, 1);

	return s.len > 0 ? s.data[0] : 0;
}

static inline uint16_t
get16(struct cursor *c)
{
	struct span s = get_span(c, 2);

	return s.len > 0 ? load16(s.data) : 0;
}

static inline uint32_t
get32(struct cursor *c)
{
	struct span s = get_span(c, 4);

	return s.len > 0 ? load32(s.data) : 0;
}
