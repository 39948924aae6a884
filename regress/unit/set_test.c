#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "bgpd/config/model/set.h"

#define ENTRIES 400

static uint32_t
next_random(uint32_t *seed)
{
	*seed = *seed * 1664525 + 1013904223;
	return *seed >> 8;
}

/* Returns a prefix from a range so small that prefixes nest and repeat. */
static struct prefix
random_prefix(uint32_t *seed)
{
	struct addr a = { .af = next_random(seed) % 2 ? AF_INET : AF_INET6 };

	store16(a.bytes, next_random(seed) & 0xe3c0);
	return prefix_make(&a, 1 + next_random(seed) % 12);
}

static bool
is_among(const struct set_entry *e, const struct set_entry *all, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (prefix_compare(&e->prefix, &all[i].prefix) == 0 &&
		    e->as == all[i].as && e->max_len == all[i].max_len)
			return true;
	return false;
}

static void
check_lookup(const struct set_entry *all, size_t count, const struct prefix *p)
{
	size_t covering = 0, len = p->len;

	for (size_t i = 0; i < count; i++)
		covering += prefix_covers(&all[i].prefix, p);
	for (const struct set_entry *e = set_first(all, count, p); e != NULL;
	     e = set_next(e), covering--) {
		assert_true(prefix_covers(&e->prefix, p));
		assert_true(e->prefix.len <= len);
		len = e->prefix.len;
	}
	assert_int_equal(covering, 0);
}

static void
a_lookup_finds_what_a_scan_finds(UNUSED void **state)
{
	static struct set_entry given[ENTRIES], built[ENTRIES];
	uint32_t seed = 1;

	for (size_t size = 0; size <= ENTRIES; size += 1 + size / 4) {
		size_t count;

		for (size_t i = 0; i < size; i++) {
			given[i].prefix = random_prefix(&seed);
			given[i].as = next_random(&seed) % 2;
			given[i].max_len = 24 + next_random(&seed) % 2;
		}
		memcpy(built, given, sizeof(built));
		count = set_build(built, size);
		for (size_t i = 0; i < size; i++)
			assert_true(is_among(&given[i], built, count));
		for (size_t i = 0; i < count; i++)
			assert_false(is_among(&built[i], built, i));
		for (int i = 0; i < 200; i++) {
			struct prefix p = random_prefix(&seed);

			check_lookup(built, count, &p);
		}
	}
}

static void
numbers_are_found_at_both_ends(UNUSED void **state)
{
	static const uint32_t sorted[] = { 0, 7, 65536, UINT32_MAX };

	for (size_t i = 0; i < nitems(sorted); i++)
		assert_true(set_has_number(sorted, nitems(sorted), sorted[i]));
	assert_false(set_has_number(sorted, nitems(sorted), 8));
	assert_false(set_has_number(NULL, 0, 0));
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_lookup_finds_what_a_scan_finds),
		cmocka_unit_test(numbers_are_found_at_both_ends),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
