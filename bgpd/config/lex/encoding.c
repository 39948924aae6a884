#include "common/text.h"
#include "bgpd/config/lex/encoding.h"

#define CTRL_Z	       0x1a
#define NO_BREAK_SPACE 0xa0
#define DROPPED	       0
#define KEPT	       (-1)

/* These are the full-width forms of ASCII, which East Asian keyboards type. */
#define FULL_WIDTH_FIRST 0xff01
#define FULL_WIDTH_LAST	 0xff5e

/*
 * These are the first bytes of a file in UTF-32 or UTF-16: a byte-order mark,
 * or any ASCII character, for which "a" stands. `width` is in bytes.
 */
static const struct form {
	char start[5];
	uint8_t width;
	bool big_endian;
} forms[] = {
	{ "\xff\xfe\0\0", 4, false },
	{ "\0\0\xfe\xff", 4, true },
	{ "a\0\0\0", 4, false },
	{ "\0\0\0a", 4, true },
	{ "\xff\xfe", 2, false },
	{ "\xfe\xff", 2, true },
	{ "a\0", 2, false },
	{ "\0a", 2, true },
};

static const struct {
	int32_t first, last, plain;
} replacements[] = {
	{ 0x00a0, 0x00a0, ' ' }, { 0x00ad, 0x00ad, DROPPED }, /* soft hyphen */
	{ 0x1680, 0x1680, ' ' }, { 0x2000, 0x200a, ' ' },
	{ 0x200b, 0x200b, DROPPED }, /* zero-width space */
	{ 0x200e, 0x200f, DROPPED }, /* marks of direction */
	{ 0x202f, 0x202f, ' ' }, { 0x205f, 0x205f, ' ' },
	{ 0x2060, 0x2060, DROPPED }, /* word joiner */
	{ 0x3000, 0x3000, ' ' },
	{ 0xfeff, 0xfeff, DROPPED }, /* byte-order mark */
};

static const struct {
	int32_t point;
	const char *name, *closing;
} lookalikes[] = {
	{ 0x2010, "U+2010, a typographic hyphen", NULL },
	{ 0x2011, "U+2011, a no-break hyphen", NULL },
	{ 0x2012, "U+2012, a figure dash", NULL },
	{ 0x2013, "U+2013, an en dash", NULL },
	{ 0x2014, "U+2014, an em dash", NULL },
	{ 0x2018, "U+2018, a typographic quote", "\u2019" },
	{ 0x2019, "U+2019, a typographic quote", "\u2019" },
	{ 0x201c, "U+201C, a typographic quote", "\u201d" },
	{ 0x201d, "U+201D, a typographic quote", "\u201d" },
	{ 0x201e, "U+201E, a typographic quote", "\u201c" },
	{ 0x2212, "U+2212, a minus sign", NULL },
};

void
encoding_put(struct buf *out, uint32_t point)
{
	static const uint8_t leads[] = { 0, 0xc0, 0xe0, 0xf0 };
	int more = (point > 0x7f) + (point > 0x7ff) + (point > 0xffff);

	put8(out, leads[more] | point >> 6 * more);
	while (more-- > 0)
		put8(out, 0x80 | (point >> 6 * more & 0x3f));
}

static bool
has_form(struct span text, const struct form *f)
{
	if (text.len < f->width)
		return false;
	for (size_t i = 0; i < f->width; i++)
		if (f->start[i] == 'a' ? text.data[i] == 0 :
					 text.data[i] != (uint8_t)f->start[i])
			return false;
	return true;
}

static uint32_t
get_unit(struct cursor *c, const struct form *f)
{
	uint32_t unit = 0;

	for (int i = 0; i < f->width; i++)
		unit |= (uint32_t)get8(c)
		    << 8 * (f->big_endian ? f->width - 1 - i : i);
	return unit;
}

/*
 * Appends UTF-16 or UTF-32 text as UTF-8, and returns false if the text is
 * invalid. RFC 2781 section 2.2 gives the decoding of surrogate pairs.
 */
static bool
convert_to_utf8(struct buf *out, struct cursor c, const struct form *f)
{
	while (c.left >= f->width) {
		uint32_t point = get_unit(&c, f), low;

		if (f->width == 2 && point >> 10 == 0xd800 >> 10) {
			if ((low = get_unit(&c, f) - 0xdc00) > 0x3ff)
				return false;
			point = 0x10000 + ((point & 0x3ff) << 10) + low;
		}
		if (point > 0x10ffff || point >> 11 == 0xd800 >> 11)
			return false;
		encoding_put(out, point);
	}
	return c.left == 0;
}

const char *
encoding_decode(struct buf *text)
{
	for (size_t i = 0; i < nitems(forms); i++) {
		struct buf utf8 = { 0 };
		bool ok;

		if (!has_form(buf_span(text), &forms[i]))
			continue;
		ok = convert_to_utf8(&utf8, cursor_on(buf_span(text)),
		    &forms[i]);
		buf_free(text);
		*text = utf8;
		if (!ok)
			return "it begins as UTF-16 or UTF-32, but is damaged or cut short";
		break;
	}
	return strlen(buf_string(text)) < text->len ?
	    "it has a NUL byte, so it is not text" :
	    NULL;
}

/* Returns the ASCII character that replaces a code point, DROPPED or KEPT. */
static int32_t
replacement_for(int32_t point, bool after_ascii)
{
	/*
	 * The zero-width joiner and non-joiner are part of the spelling in some
	 * scripts, but never after ASCII.
	 */
	if (point == 0x200c || point == 0x200d)
		return after_ascii ? DROPPED : KEPT;
	for (size_t i = 0; i < nitems(replacements); i++)
		if (point >= replacements[i].first &&
		    point <= replacements[i].last)
			return replacements[i].plain;
	return KEPT;
}

void
encoding_normalize(struct buf *text)
{
	struct cursor c = cursor_on(buf_span(text));
	uint8_t *to = text->data;

	while (c.left > 0 && c.at[c.left - 1] == CTRL_Z)
		c.left--;
	while (c.left > 0) {
		const uint8_t *from = c.at;
		int32_t point, plain;

		if (*from == '\r') {
			while (c.left > 0 && *c.at == '\r')
				get8(&c);
			if (c.left == 0 || *c.at != '\n')
				while (from++ < c.at)
					*to++ = '\n';
			continue;
		}
		if (*from < 0x80) {
			*to++ = get8(&c);
			continue;
		}
		if ((point = utf8_get(&c)) == -1 && *from == NO_BREAK_SPACE)
			point = NO_BREAK_SPACE;
		plain = replacement_for(point,
		    to == text->data || to[-1] < 0x80);
		if (plain == KEPT)
			while (from < c.at)
				*to++ = *from++;
		else if (plain != DROPPED)
			*to++ = plain;
	}
	if (to != NULL)
		text->len = to - text->data;
}

const char *
encoding_lookalike(struct span text)
{
	if (text.len >= 3 && memcmp(text.data, "```", 3) == 0)
		return "the fence of a Markdown block";
	for (struct cursor c = cursor_on(text); c.left > 0;) {
		int32_t point = utf8_get(&c);

		if (point >= FULL_WIDTH_FIRST && point <= FULL_WIDTH_LAST)
			return "a full-width character";
		for (size_t i = 0; i < nitems(lookalikes); i++)
			if (lookalikes[i].point == point)
				return lookalikes[i].name;
	}
	return NULL;
}

const char *
encoding_closing_quote(struct cursor c)
{
	int32_t point = c.left > 0 && *c.at >= 0x80 ? utf8_get(&c) : -1;

	for (size_t i = 0; point != -1 && i < nitems(lookalikes); i++)
		if (lookalikes[i].point == point)
			return lookalikes[i].closing;
	return NULL;
}
