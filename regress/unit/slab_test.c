#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "common/slab.h"

struct record {
	uint32_t fields[5];
};

static const struct record zero;

static void
ids_are_dense_and_records_never_move(UNUSED void **state)
{
	struct record *first = NULL;
	struct slab s;

	slab_init(&s, sizeof(struct record));
	for (uint32_t id = 1; id <= 100000; id++) {
		struct record *r;

		assert_int_equal(slab_alloc(&s), id);
		r = slab_at(&s, id);
		assert_memory_equal(r, &zero, sizeof(zero));
		r->fields[0] = r->fields[4] = id;
		if (id == 1)
			first = r;
	}
	assert_ptr_equal(slab_at(&s, 1), first);
	for (uint32_t id = 1; id <= 100000; id++) {
		struct record *r = slab_at(&s, id);

		assert_int_equal(r->fields[0], id);
		assert_int_equal(r->fields[4], id);
	}
	slab_destroy(&s);
}

static void
freed_ids_come_back_first_and_zeroed(UNUSED void **state)
{
	struct slab s;

	slab_init(&s, sizeof(struct record));
	for (int i = 0; i < 5; i++)
		memset(slab_at(&s, slab_alloc(&s)), 0xff, sizeof(zero));
	slab_free(&s, 2);
	slab_free(&s, 4);
	assert_int_equal(s.count, 3);
	assert_int_equal(((struct record *)slab_at(&s, 4))->fields[1], 0);

	assert_int_equal(slab_alloc(&s), 4);
	assert_int_equal(slab_alloc(&s), 2);
	assert_int_equal(slab_alloc(&s), 6);
	assert_memory_equal(slab_at(&s, 4), &zero, sizeof(zero));
	assert_memory_equal(slab_at(&s, 2), &zero, sizeof(zero));
	slab_destroy(&s);
}

static void
tiny_and_huge_records_do_not_overlap(UNUSED void **state)
{
	static const size_t sizes[] = { 1, 7, 300000 };

	for (size_t i = 0; i < nitems(sizes); i++) {
		struct slab s;

		slab_init(&s, sizes[i]);
		for (int id = 1; id <= 3; id++)
			memset(slab_at(&s, slab_alloc(&s)), id, sizes[i]);
		slab_free(&s, 2);
		assert_int_equal(((uint8_t *)slab_at(&s, 1))[sizes[i] - 1], 1);
		assert_int_equal(((uint8_t *)slab_at(&s, 3))[0], 3);
		slab_destroy(&s);
	}
}

static void
a_destroyed_slab_starts_afresh(UNUSED void **state)
{
	struct slab s;

	slab_init(&s, sizeof(struct record));
	slab_alloc(&s);
	slab_free(&s, slab_alloc(&s));
	slab_destroy(&s);
	assert_int_equal(slab_alloc(&s), 1);
	assert_int_equal(s.count, 1);
	slab_destroy(&s);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(ids_are_dense_and_records_never_move),
		cmocka_unit_test(freed_ids_come_back_first_and_zeroed),
		cmocka_unit_test(tiny_and_huge_records_do_not_overlap),
		cmocka_unit_test(a_destroyed_slab_starts_afresh),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
