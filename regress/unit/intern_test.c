#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/rde/rib/adjout_entry.h"

static void
strings_of_any_length_are_interned(UNUSED void **state)
{
	static const size_t lengths[] = { 131064, 131065, 262137, 5000000 };
	static uint8_t bytes[5000000];
	static struct intern_pool pool;
	uint32_t ids[nitems(lengths)];

	for (size_t i = 0; i < sizeof(bytes); i++)
		bytes[i] = i % 251;
	for (int round = 0; round < 2; round++) {
		for (size_t i = 0; i < nitems(lengths); i++)
			ids[i] = intern_string(&pool,
			    (struct span){ bytes, lengths[i] });
		assert_int_equal(intern_count(&pool), nitems(lengths));
		assert_true(intern_bytes(&pool) > sizeof(bytes));
		for (size_t i = 0; i < nitems(lengths); i++) {
			struct span string = { bytes, lengths[i] };

			assert_int_equal(intern_string(&pool, string), ids[i]);
			assert_true(span_equal(string,
			    interned_span(intern_at(&pool, ids[i]))));
			intern_remove(&pool, ids[i]);
		}
		assert_int_equal(intern_count(&pool), 0);
		assert_int_equal(pool.large_bytes, 0);
	}
}

/* A route server's rules may name the AS of every session. */
static void
every_session_can_be_an_exception(UNUSED void **state)
{
	static struct adjout_item list[1 + SESSION_ID_MAX];
	struct adjout_entry adjout;
	uint32_t id;

	for (uint32_t as = 0; as < nitems(list); as++)
		list[as].key = as;
	adjout = adjout_unpack(id = adjout_intern(list, nitems(list)));
	assert_int_equal(adjout.count, SESSION_ID_MAX);
	assert_memory_equal(adjout.exceptions, list + 1,
	    SESSION_ID_MAX * sizeof(*list));
	adjout_release(id);
	assert_int_equal(intern_count(&adjout_pool), 0);
}

static void
a_class_says_when_its_ids_run_short(UNUSED void **state)
{
	static struct intern_pool pool;

	pool.slabs[3].count = 60000000;
	assert_false(intern_is_short_of_ids(&pool));
	pool.slabs[3].count = 63000000;
	assert_true(intern_is_short_of_ids(&pool));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(strings_of_any_length_are_interned),
		cmocka_unit_test(every_session_can_be_an_exception),
		cmocka_unit_test(a_class_says_when_its_ids_run_short),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
