#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/bitmap.h"

static void
an_id_is_marked_once(UNUSED void **state)
{
	struct bitmap m = { 0 };

	assert_int_equal(bitmap_take(&m), 0);
	bitmap_set(&m, 70000);
	bitmap_set(&m, 70000);
	assert_int_equal(m.count, 1);
	assert_false(bitmap_has(&m, UINT32_MAX));
	assert_false(bitmap_clear(&m, 69999));
	assert_true(bitmap_clear(&m, 70000));
	assert_int_equal(bitmap_take(&m), 0);
	bitmap_free(&m);
}

static void
a_busy_id_does_not_starve_the_others(UNUSED void **state)
{
	struct bitmap m = { 0 };

	bitmap_set(&m, 1);
	bitmap_set(&m, 63);
	bitmap_set(&m, 64);
	assert_int_equal(bitmap_take(&m), 1);
	bitmap_set(&m, 1);
	assert_int_equal(bitmap_take(&m), 63);
	assert_int_equal(bitmap_take(&m), 64);
	assert_int_equal(bitmap_take(&m), 1);
	assert_int_equal(bitmap_take(&m), 0);
	bitmap_free(&m);
}

static void
the_hand_goes_round_from_the_last_bit(UNUSED void **state)
{
	struct bitmap m = { 0 };
	uint32_t last;

	bitmap_set(&m, 5);
	last = m.size * 64 - 1;
	bitmap_set(&m, last);
	assert_int_equal(bitmap_next(&m), 5);
	assert_int_equal(bitmap_next(&m), last);
	assert_int_equal(bitmap_next(&m), 5);
	assert_int_equal(m.count, 2);
	bitmap_free(&m);
}

static void
filling_stops_short_of_the_end(UNUSED void **state)
{
	for (uint32_t end = 0; end < 200; end++) {
		struct bitmap m = { 0 };

		if (end > 2)
			bitmap_set(&m, 2);
		bitmap_fill(&m, end);
		assert_int_equal(m.count, end > 0 ? end - 1 : 0);
		for (uint32_t id = 1; id < end; id++)
			assert_int_equal(bitmap_take(&m), id);
		assert_int_equal(bitmap_take(&m), 0);
		bitmap_free(&m);
	}
}

static void
a_copy_is_independent(UNUSED void **state)
{
	struct bitmap from = { 0 }, to;

	bitmap_set(&from, 9);
	bitmap_copy(&to, &from);
	bitmap_set(&from, 10);
	assert_int_equal(bitmap_take(&to), 9);
	assert_int_equal(bitmap_take(&to), 0);
	assert_true(bitmap_has(&from, 9));
	bitmap_free(&from);
	bitmap_free(&to);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_id_is_marked_once),
		cmocka_unit_test(a_busy_id_does_not_starve_the_others),
		cmocka_unit_test(the_hand_goes_round_from_the_last_bit),
		cmocka_unit_test(filling_stops_short_of_the_end),
		cmocka_unit_test(a_copy_is_independent),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
