#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/text.h"

static void
utf8_is_read_at_the_edges_of_each_length(UNUSED void **state)
{
	static const struct {
		const char *text;
		int32_t point;
	} cases[] = {
		{ "\x7f", 0x7f },
		{ "\xc2\x80", 0x80 },
		{ "\xdf\xbf", 0x7ff },
		{ "\xe0\xa0\x80", 0x800 },
		{ "\xed\x9f\xbf", 0xd7ff },
		{ "\xee\x80\x80", 0xe000 },
		{ "\xf0\x90\x80\x80", 0x10000 },
		{ "\xf4\x8f\xbf\xbf", 0x10ffff },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct cursor c = cursor_on(text_span(cases[i].text));

		assert_int_equal(utf8_get(&c), cases[i].point);
		assert_true(cursor_done(&c));
	}
}

static void
bad_utf8_costs_one_byte(UNUSED void **state)
{
	static const char *const cases[] = {
		"\x80",			/* a stray tail */
		"\xe2\x82",		/* cut short */
		"\xc3(",		/* a bad tail */
		"\xc1\xbf",		/* overlong */
		"\xe0\x9f\xbf",		/* overlong */
		"\xf0\x8f\xbf\xbf",	/* overlong */
		"\xed\xa0\x80",		/* a surrogate */
		"\xf4\x90\x80\x80",	/* beyond Unicode */
		"\xf8\x88\x80\x80\x80", /* five bytes */
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct span text = text_span(cases[i]);
		struct cursor c = cursor_on(text);

		assert_int_equal(utf8_get(&c), -1);
		assert_int_equal(c.left, text.len - 1);
		assert_false(utf8_valid(text));
	}
}

static void
assert_escaped(struct span text, const char *expected)
{
	struct buf out = { 0 };

	text_escape(&out, text);
	assert_string_equal(buf_string(&out), expected);
	buf_free(&out);
}

static void
ordinary_text_is_left_alone(UNUSED void **state)
{
	assert_escaped(text_span(""), "");
	assert_escaped(text_span("Zürich \"東京\" ~"), "Zürich \"東京\" ~");
}

static void
nothing_can_end_a_line_or_move_the_cursor(UNUSED void **state)
{
	static const uint8_t nul[] = { 'a', 0, 'b' };
	static const uint8_t right_to_left[] = { 0xe2, 0x80, 0xae };

	assert_escaped(text_span("a\r\nb"), "a\\x0d\\x0ab");
	assert_escaped(text_span("\x1b[2J\x7f"), "\\x1b[2J\\x7f");
	assert_escaped(text_span("\xc2\x9b"), "\\xc2\\x9b");
	assert_escaped(text_span("\xe2\x80\xa8"), "\\xe2\\x80\\xa8");
	assert_escaped(text_span("\xe2(\xff"), "\\xe2(\\xff");
	assert_escaped((struct span){ nul, sizeof(nul) }, "a\\x00b");
	assert_escaped((struct span){ right_to_left, sizeof(right_to_left) },
	    "\\xe2\\x80\\xae");
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(utf8_is_read_at_the_edges_of_each_length),
		cmocka_unit_test(bad_utf8_costs_one_byte),
		cmocka_unit_test(ordinary_text_is_left_alone),
		cmocka_unit_test(nothing_can_end_a_line_or_move_the_cursor),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
