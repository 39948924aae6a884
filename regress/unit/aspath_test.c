#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "common/wire/aspath.h"

static struct buf inputs[2], output, text;

/* Reads paths like "s 1 2 S 3 4": s is a sequence, S a set, c confed. */
static struct span
path(int which, const char *spec)
{
	struct buf *b = &inputs[which];
	size_t count_at = 0;

	for (b->len = 0; *spec != '\0';) {
		char *end;

		if (*spec == ' ') {
			spec++;
		} else if (*spec > '9') {
			put8(b,
			    *spec == 's'     ? AS_SEQUENCE :
				*spec == 'S' ? AS_SET :
					       AS_CONFED_SEQUENCE);
			count_at = b->len;
			put8(b, 0);
			spec++;
		} else {
			put32(b, strtoul(spec, &end, 10));
			b->data[count_at]++;
			spec = end;
		}
	}
	return buf_span(b);
}

static const char *
take_output(void)
{
	assert_null(aspath_check(buf_span(&output), 4));
	text.len = 0;
	aspath_format(&text, buf_span(&output));
	output.len = 0;
	return buf_string(&text);
}

static void
merging_follows_rfc_6793(UNUSED void **state)
{
	static const char *const cases[][3] = {
		{ "s 1 23456 3", "s 70000 3", "1 70000 3" },
		{ "s 23456", "s 70000", "70000" },
		{ "s 1", "s 70000 3", "1" },
		{ "s 1 s 2 23456", "s 70000", "1 2 70000" },
		{ "s 1 S 2 3 s 23456", "s 70000", "1 { 2 3 } 70000" },
		{ "s 1 S 23456 3", "S 70000 3", "1 { 70000 3 }" },
		{ "c 9 s 23456", "c 8 s 70000", "( 9 ) 70000" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		aspath_merge(&output, path(0, cases[i][0]),
		    path(1, cases[i][1]));
		assert_string_equal(take_output(), cases[i][2]);
	}
}

static void
prepending_opens_a_segment_only_when_it_must(UNUSED void **state)
{
	aspath_prepend(&output, path(0, ""), 9, 1);
	assert_string_equal(take_output(), "9");
	aspath_prepend(&output, path(0, "S 1 2"), 9, 2);
	assert_string_equal(take_output(), "9 9 { 1 2 }");
	aspath_prepend(&output, path(0, "s 1 S 2"), 9, 0);
	assert_string_equal(take_output(), "1 { 2 }");

	for (unsigned int times = 250; times < 520; times++) {
		aspath_prepend(&output, path(0, "s 1 2"), 9, times);
		assert_int_equal(output.len,
		    4 * (times + 2) + 2 * ((times + 2 + 254) / 255));
		assert_int_equal(aspath_longest_run(buf_span(&output)), times);
		assert_int_equal(aspath_origin(buf_span(&output)), 2);
		take_output();
	}
}

static bool
is(uint32_t as, void *wanted)
{
	return as == *(uint32_t *)wanted;
}

static void
places_in_a_path(UNUSED void **state)
{
	static const struct {
		const char *path;
		uint32_t as;
		bool found[AS_POSITION_COUNT]; /* by enum as_position */
	} cases[] = {
		{ "s 1 2 3", 1, { 1, 1, 0, 1 } },
		{ "s 1 2 3", 2, { 1, 0, 0, 1 } },
		{ "s 1 2 3", 3, { 1, 0, 1, 0 } },
		{ "s 1", 1, { 1, 1, 1, 0 } },
		{ "s 1 2 S 3 4", 2, { 1, 0, 1, 1 } },
		{ "", 1, { 0, 0, 0, 0 } },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		uint32_t as = cases[i].as;

		for (int place = 0; place < AS_POSITION_COUNT; place++)
			assert_int_equal(aspath_any(path(0, cases[i].path),
					     place, is, &as),
			    cases[i].found[place]);
	}
	assert_int_equal(aspath_length(path(0, "c 9 s 1 2 S 3 4")), 3);
	assert_int_equal(aspath_origin(path(0, "s 1 S 3")), 0);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(merging_follows_rfc_6793),
		cmocka_unit_test(prepending_opens_a_segment_only_when_it_must),
		cmocka_unit_test(places_in_a_path),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
