#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/hash_index.h"

typedef uint32_t hash_fn(uint32_t id);

static bool
has(const struct hash_index *x, uint32_t hash, uint32_t id)
{
	HASH_INDEX_FOREACH(found, x, hash)
		if (found == id)
			return true;
	return false;
}

/* Fills an index, takes every third id out, and puts those back. */
static void
exercise(hash_fn *hash, uint32_t count)
{
	struct hash_index x = { 0 };

	for (uint32_t id = 1; id <= count; id++)
		hash_index_insert(&x, hash(id), id);
	for (uint32_t id = 3; id <= count; id += 3)
		hash_index_remove(&x, hash(id), id);
	for (uint32_t id = 1; id <= count; id++)
		assert_int_equal(has(&x, hash(id), id), id % 3 != 0);

	for (uint32_t id = 3; id <= count; id += 3)
		hash_index_insert(&x, hash(id), id);
	for (uint32_t id = 1; id <= count; id++)
		assert_true(has(&x, hash(id), id));
	hash_index_free(&x);
	assert_false(has(&x, hash(1), 1));
}

static uint32_t
spread(uint32_t id)
{
	return id * 2654435761U;
}

static uint32_t
lopsided(uint32_t id)
{
	return id % 16 == 0 ? spread(id) : spread(id) >> 6;
}

static uint32_t
at_the_end(uint32_t id)
{
	return SEGMENT_SLOTS - 1 - id % 5;
}

static void
an_empty_index_finds_nothing(UNUSED void **state)
{
	struct hash_index x = { 0 };

	assert_false(has(&x, 0, 1));
	assert_int_equal(hash_index_bytes(&x), 0);
	hash_index_free(&x);
}

static void
ids_survive_splits(UNUSED void **state)
{
	exercise(spread, 100000);
}

static void
segments_may_differ_in_depth(UNUSED void **state)
{
	exercise(lopsided, 30000);
}

static void
equal_hashes_wrap_round_a_segment(UNUSED void **state)
{
	exercise(at_the_end, 300);
}

static void
removed_slots_are_used_again(UNUSED void **state)
{
	struct hash_index x = { 0 };

	for (uint32_t id = 1; id <= 50000; id++) {
		hash_index_insert(&x, spread(id), id);
		if (id > 1000)
			hash_index_remove(&x, spread(id - 1000), id - 1000);
	}
	assert_int_equal(x.segments, 1);
	hash_index_free(&x);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_empty_index_finds_nothing),
		cmocka_unit_test(ids_survive_splits),
		cmocka_unit_test(segments_may_differ_in_depth),
		cmocka_unit_test(equal_hashes_wrap_round_a_segment),
		cmocka_unit_test(removed_slots_are_used_again),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
