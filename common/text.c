#include <strings.h>

#include "common/text.h"

#define KEYWORD_MAX 32

int32_t
utf8_get(struct cursor *c)
{
	static const int32_t min_point[] = { 0, 0x80, 0x800, 0x10000 };
	int32_t point = get8(c);
	struct cursor tail = *c;
	int more;

	if (point < 0x80)
		return point;
	if (point < 0xc0 || point >= 0xf8)
		return -1;
	more = point >= 0xf0 ? 3 : point >= 0xe0 ? 2 : 1;
	point &= 0x3f >> more;
	for (int i = 0; i < more; i++) {
		uint8_t next = get8(&tail);

		if ((next & 0xc0) != 0x80)
			return -1;
		point = point << 6 | (next & 0x3f);
	}
	if (point < min_point[more] || point > 0x10ffff ||
	    (point >= 0xd800 && point <= 0xdfff))
		return -1;
	*c = tail;
	return point;
}

bool
utf8_valid(struct span text)
{
	for (struct cursor c = cursor_on(text); c.left > 0;)
		if (utf8_get(&c) < 0)
			return false;
	return true;
}

bool
text_is_control(int32_t point)
{
	static const int32_t ranges[][2] = {
		{ 0x00, 0x1f },	    /* C0 */
		{ 0x7f, 0x9f },	    /* delete, C1 */
		{ 0x061c, 0x061c }, /* Arabic letter mark */
		{ 0x200e, 0x200f }, /* direction marks */
		{ 0x2028, 0x202e }, /* line breaks, direction overrides */
		{ 0x2066, 0x2069 }, /* direction isolates */
	};

	for (size_t i = 0; i < nitems(ranges) && point >= ranges[i][0]; i++)
		if (point <= ranges[i][1])
			return true;
	return false;
}

void
text_escape(struct buf *out, struct span text)
{
	for (struct cursor c = cursor_on(text); c.left > 0;) {
		struct span bytes = cursor_rest(&c);
		int32_t point = utf8_get(&c);

		bytes.len -= c.left;
		if (point >= 0 && !text_is_control(point))
			put_span(out, bytes);
		else
			for (size_t i = 0; i < bytes.len; i++)
				buf_printf(out, "\\x%02x", bytes.data[i]);
	}
}

int
text_edit_distance(const char *typed, struct span keyword)
{
	const char *letters = (const char *)keyword.data;
	int d[KEYWORD_MAX + 1][KEYWORD_MAX + 1] = { 0 };
	int rows = (int)strnlen(typed, KEYWORD_MAX);
	int columns = (int)MIN(keyword.len, KEYWORD_MAX);

	for (int i = 0; i <= rows; i++)
		for (int j = 0; j <= columns; j++) {
			int best = i + j;

			if (i > 0 && j > 0)
				best = MIN(MIN(d[i - 1][j], d[i][j - 1]) + 1,
				    d[i - 1][j - 1] +
					!!strncasecmp(typed + i - 1,
					    letters + j - 1, 1));
			if (i > 1 && j > 1 && typed[i - 1] == letters[j - 2] &&
			    typed[i - 2] == letters[j - 1])
				best = MIN(best, d[i - 2][j - 2] + 1);
			d[i][j] = best;
		}
	return d[rows][columns];
}

int
text_edit_distance_max(const char *typed)
{
	return MIN((int)strnlen(typed, KEYWORD_MAX) / 3, 3);
}

void
text_hex(struct buf *out, struct span bytes)
{
	for (size_t i = 0; i < bytes.len; i++) {
		put8(out, "0123456789abcdef"[bytes.data[i] >> 4]);
		put8(out, "0123456789abcdef"[bytes.data[i] & 0xf]);
	}
}
