/* A slab gives its empty chunks back to the system. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/slab.h"

/* This number is large enough to make the arena use huge pages. */
#define RECORDS	     40000
#define RECORD_BYTES 1024

static uint32_t *
second_word(const struct slab *s, uint32_t id)
{
	return (uint32_t *)slab_at(s, id) + 1;
}

static void
take(struct slab *s)
{
	uint32_t id = slab_alloc(s);

	assert_in_range(id, 1, RECORDS);
	assert_int_equal(*(uint32_t *)slab_at(s, id), 0);
	assert_int_equal(*second_word(s, id), 0);
	*second_word(s, id) = id;
}

static void
empty_chunks_go_and_their_ids_come_back(UNUSED void **state)
{
	struct slab s;

	arena_use_huge_pages();
	slab_init(&s, RECORD_BYTES);
	for (uint32_t round = 1; round <= 3; round++) {
		uint32_t kept = 9000 + round;

		while (s.count < RECORDS)
			take(&s);
		assert_true(slab_bytes(&s) > (size_t)RECORDS * RECORD_BYTES);
		for (uint32_t n = 0; n < RECORDS; n++) {
			uint32_t id = 1 + n * (round == 2 ? 7919 : 1) % RECORDS;

			assert_int_equal(*second_word(&s, id), id);
			if (id % kept != 0)
				slab_free(&s, id);
		}

		/*
		 * Four chunks are in use. The first, the last and the spare
		 * chunk also keep their memory.
		 */
		assert_true(s.arena.total <= 7 * slab_chunk_bytes(&s));
		assert_true(slab_bytes(&s) <= s.arena.total);
		for (uint32_t id = 1; id < s.end; id++)
			assert_int_equal(*second_word(&s, id),
			    id % kept == 0 ? id : 0);
	}
	slab_destroy(&s);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(empty_chunks_go_and_their_ids_come_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
