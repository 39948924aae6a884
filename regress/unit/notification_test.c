#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "common/text.h"
#include "common/wire/notification.h"
#include "regress/unit/octets.h"

static void
a_cease_carries_the_operators_words(UNUSED void **state)
{
	struct buf data = { 0 }, b = { 0 };
	struct notification n = { .code = ERR_CEASE, .subcode = CEASE_RESET };

	notification_put_shutdown_text(&data, "");
	assert_int_equal(data.len, 0);
	notification_put_shutdown_text(&data, "bye");
	n.data = buf_span(&data);
	notification_put(&b, &n);
	assert_octets(buf_span(&b), MARKER "0019 03 0604 03627965");
	buf_free(&data);
	buf_free(&b);
}

static void
only_sound_words_are_read(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "0602 03627965", "bye" },
		{ "0604 02c3a9", "\xc3\xa9" },
		{ "0602 02627965", "by" },
		{ "0602", "" },
		{ "0602 00", "" },
		{ "0602 04627965", "" },
		{ "0602 02c0af", "" },
		{ "0603 03627965", "" },
		{ "0202 03627965", "" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct notification n =
		    notification_decode(octets(cases[i][0]));

		assert_true(span_equal(notification_shutdown_text(&n),
		    text_span(cases[i][1])));
	}
}

static void
long_data_is_cut_to_fit_any_session(UNUSED void **state)
{
	static const uint8_t data[BGP_EXTENDED_MAX];
	struct notification n = { ERR_UPDATE, .data = { data, sizeof(data) } };
	struct buf b = { 0 };

	notification_put(&b, &n);
	assert_int_equal(b.len, BGP_MESSAGE_MAX);
	assert_int_equal(load16(b.data + BGP_MARKER_LEN), BGP_MESSAGE_MAX);
	buf_free(&b);
}

static void
every_error_has_a_name(UNUSED void **state)
{
	static const char *const cases[][2] = {
		{ "0202", "OPEN error, bad peer AS" },
		{ "0400", "Hold timer expired" },
		{ "0663", "Cease, subcode 99" },
		{ "0001", "Error 0, subcode 1" },
		{ "ff00", "Error 255, subcode 0" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct notification n =
		    notification_decode(octets(cases[i][0]));
		struct notification_name name = notification_name(&n);

		assert_string_equal(name.s, cases[i][1]);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_cease_carries_the_operators_words),
		cmocka_unit_test(only_sound_words_are_read),
		cmocka_unit_test(long_data_is_cut_to_fit_any_session),
		cmocka_unit_test(every_error_has_a_name),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
