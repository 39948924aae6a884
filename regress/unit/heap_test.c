#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/heap.h"

static void
push(struct heap *h, uint16_t value)
{
	uint8_t item[2];

	store16(item, value);
	heap_push(h, item);
}

/* Removes and returns the smallest value, or returns -1 if there is none. */
static int
pop(struct heap *h)
{
	uint8_t item[2];

	return heap_pop(h, item) ? load16(item) : -1;
}

static void
items_come_out_sorted(UNUSED void **state)
{
	const int prime = 7919; /* so that its multiples shuffle */
	struct heap h = { .size = 2 };

	for (int count = 0; count < 300; count++) {
		for (int i = 0; i < count; i++)
			push(&h, i * prime % count);
		for (int i = 0; i < count; i++)
			assert_int_equal(pop(&h), i);
		assert_int_equal(pop(&h), -1);
	}
	buf_free(&h.items);
}

static void
repeats_are_kept_and_pushes_may_follow_pops(UNUSED void **state)
{
	struct heap h = { .size = 2 };

	push(&h, 500);
	push(&h, 7);
	push(&h, 500);
	assert_int_equal(pop(&h), 7);
	push(&h, 3);
	assert_int_equal(pop(&h), 3);
	assert_int_equal(pop(&h), 500);
	assert_int_equal(pop(&h), 500);
	assert_int_equal(pop(&h), -1);
	buf_free(&h.items);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(items_come_out_sorted),
		cmocka_unit_test(repeats_are_kept_and_pushes_may_follow_pops),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
