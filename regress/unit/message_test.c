#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "common/wire/message.h"
#include "regress/unit/octets.h"

static void
a_stream_is_cut_only_at_whole_messages(UNUSED void **state)
{
	struct span stream = octets(MARKER "0017 02 00000000" MARKER "0013 04");
	struct notification error;
	struct message m;

	for (size_t len = 0; len <= stream.len; len++) {
		struct cursor c = cursor_over(stream.data, len);
		size_t taken = len < 23 ? 0 : len < 42 ? 23 : 42;
		enum framing framing;

		while ((framing = message_get(&c, BGP_MESSAGE_MAX, &m,
			    &error)) == FRAMING_WHOLE)
			assert_int_equal(m.body.len,
			    m.type == BGP_UPDATE ? 4 : 0);
		assert_int_equal(framing, FRAMING_PARTIAL);
		assert_int_equal(c.left, len - taken);
	}
}

static void
a_bad_header_is_refused_before_its_body_comes(UNUSED void **state)
{
	static const struct {
		const char *header;
		size_t max;
		uint8_t subcode;
		const char *data;
	} cases[] = {
		{ "ffffffffffffffffffffffffffffff7f 0013 04", 4096, 1, "" },
		{ MARKER "0012 04", 4096, 2, "0012" },
		{ MARKER "0000 09", 4096, 2, "0000" },
		{ MARKER "0014 04", 65535, 2, "0014" },
		{ MARKER "001c 01", 4096, 2, "001c" },
		{ MARKER "0016 02", 4096, 2, "0016" },
		{ MARKER "0014 03", 4096, 2, "0014" },
		{ MARKER "0016 05", 4096, 2, "0016" },
		{ MARKER "1001 02", 4096, 2, "1001" },
		{ MARKER "1001 01", 65535, 2, "1001" },
		{ MARKER "0013 00", 4096, 3, "00" },
		{ MARKER "0013 06", 4096, 3, "06" },
	};

	for (size_t i = 0; i < nitems(cases); i++) {
		struct cursor c = cursor_on(octets(cases[i].header));
		struct notification error;
		struct message m;

		assert_int_equal(message_get(&c, cases[i].max, &m, &error),
		    FRAMING_BROKEN);
		assert_int_equal(error.code, ERR_HEADER);
		assert_int_equal(error.subcode, cases[i].subcode);
		assert_octets(error.data, cases[i].data);
	}
}

static void
the_longest_message_is_taken(UNUSED void **state)
{
	static const size_t limits[] = { BGP_MESSAGE_MAX, BGP_EXTENDED_MAX };

	for (size_t i = 0; i < nitems(limits); i++) {
		struct buf b = { 0 };
		struct notification error;
		struct message m;
		struct cursor c;

		message_begin(&b, BGP_UPDATE);
		while (b.len < limits[i])
			put8(&b, 0);
		message_end(&b, 0);
		c = cursor_on(buf_span(&b));
		assert_int_equal(message_get(&c, limits[i], &m, &error),
		    FRAMING_WHOLE);
		assert_true(cursor_done(&c));
		buf_free(&b);
	}
}

static void
keepalive_and_refresh_are_written(UNUSED void **state)
{
	struct buf b = { 0 };

	message_put_keepalive(&b);
	message_put_refresh(&b, &families[FAMILY_IPV6], REFRESH_REQUEST);
	assert_octets(buf_span(&b), MARKER "0013 04" MARKER "0017 05 00020001");
	buf_free(&b);
}

static void
a_refresh_names_its_family(UNUSED void **state)
{
	assert_ptr_equal(message_refresh_family(octets("0002 ff 01")),
	    &families[FAMILY_IPV6]);
	assert_null(message_refresh_family(octets("0001 00 f0")));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_stream_is_cut_only_at_whole_messages),
		cmocka_unit_test(a_bad_header_is_refused_before_its_body_comes),
		cmocka_unit_test(the_longest_message_is_taken),
		cmocka_unit_test(keepalive_and_refresh_are_written),
		cmocka_unit_test(a_refresh_names_its_family),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
