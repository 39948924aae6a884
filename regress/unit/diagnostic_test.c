#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/control/diagnostic.h"
#include "common/wire/diagnostic.h"
#include "regress/unit/octets.h"

#define SECOND INT64_C(1000000)
#define ERA_1  (2085978496 * SECOND) /* 2036-02-07 06:28:16 UTC */
#define WHO    "0000fde9 c0000201 "

static void
samples_verify_until_any_bit_flips(UNUSED void **state)
{
	static const char *const samples[] = {
		MARKER "002a020000001380ff100000fde9c00002010010000200062b41",
		MARKER "002f020005080a100a01001380ff100000fde9c0000201001000"
		       "0200064fe5",
	};

	for (size_t i = 0; i < nitems(samples); i++) {
		struct span sample = octets(samples[i]);
		uint8_t bytes[64];
		struct span message = { bytes, sample.len };
		struct diagnostic_element e;
		struct attribute a;

		memcpy(bytes, sample.data, sample.len);
		assert_false(diagnostic_find(message, 254, &a));
		assert_true(diagnostic_find(message, 255, &a));
		assert_true(diagnostic_last(a.value, &e));
		assert_int_equal(e.as, 65001);
		assert_null(e.timestamp);
		assert_true(diagnostic_verify(message, e.checksum));
		for (size_t bit = 0; bit < 8 * message.len; bit++) {
			bytes[bit / 8] ^= 1 << bit % 8;
			assert_false(diagnostic_verify(message, e.checksum));
			bytes[bit / 8] ^= 1 << bit % 8;
		}
		for (; message.len-- > 0;)
			assert_false(diagnostic_find(message, 255, &a));
	}
}

static void
every_length_must_fit(UNUSED void **state)
{
	static const char *const unsound[] = { "", WHO, WHO "0000", WHO "0009",
		WHO "000b", WHO "000a 00", WHO "000c 0009",
		WHO "000e 0009 0003", WHO "000e 0009 0005",
		WHO "000e 0001 0004", WHO "0011 0002 0007 000000" };

	for (size_t i = 0; i < nitems(unsound); i++)
		assert_false(diagnostic_is_valid(octets(unsound[i])));
	assert_true(diagnostic_is_valid(octets(WHO "000a" WHO
						   "000e 0000 0004")));
}

static void
only_checksums_are_stripped(UNUSED void **state)
{
	struct buf out = { 0 };

	diagnostic_strip(&out,
	    octets(WHO "0015 0002 0006 abcd 8000 0005 ee" WHO
		       "0010 0002 0006 abcd"));
	assert_octets(buf_span(&out), WHO "000f 8000 0005 ee" WHO "000a");
	buf_free(&out);
}

static void
time_crosses_the_era(UNUSED void **state)
{
	uint8_t stamp[8];
	struct span stored = { stamp, sizeof(stamp) };

	diagnostic_store_time(stamp, 0);
	assert_octets(stored, "83aa7e80 00000000");
	diagnostic_store_time(stamp, ERA_1 + SECOND / 2);
	assert_octets(stored, "00000000 80000000");
	for (int64_t t = ERA_1 - SECOND - 1; t < ERA_1 + SECOND; t += 997) {
		diagnostic_store_time(stamp, t);
		assert_int_equal(diagnostic_load_time(stamp,
				     ERA_1 - 9 * SECOND),
		    t);
		assert_int_equal(diagnostic_load_time(stamp,
				     ERA_1 + 9 * SECOND),
		    t);
	}
}

static void
delays_fall_in_their_buckets(UNUSED void **state)
{
	struct delays d = { 0 };

	for (size_t i = 0; i < DELAY_BUCKETS - 1; i++) {
		delays_add(&d, (int64_t)delay_bound_us(i));
		delays_add(&d, (int64_t)delay_bound_us(i) + 1);
		assert_int_equal(d.buckets[i], i == 0 ? 1 : 2);
		assert_int_equal(d.buckets[i + 1], 1);
	}
	for (int i = 0; i < 3; i++)
		delays_add(&d, INT64_MAX);
	assert_int_equal(d.sum_us, INT64_MAX);
}

static void
percentiles_leave_out_negative_delays(UNUSED void **state)
{
	struct delays d = { 0 };

	for (int64_t us = -50; us < 0; us++)
		delays_add(&d, us);
	for (int64_t ms = 1; ms <= 90; ms++)
		delays_add(&d, ms * 1000);
	assert_int_equal(d.behind, 50);
	assert_int_equal(d.behind_max_us, 50);
	assert_int_equal(delays_percentile(&d, 50), 50000);
	assert_int_equal(delays_percentile(&d, 99), 90000);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(samples_verify_until_any_bit_flips),
		cmocka_unit_test(every_length_must_fit),
		cmocka_unit_test(only_checksums_are_stripped),
		cmocka_unit_test(time_crosses_the_era),
		cmocka_unit_test(delays_fall_in_their_buckets),
		cmocka_unit_test(percentiles_leave_out_negative_delays),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
