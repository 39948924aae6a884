/*
 * Tests running out of ids for FIB next hops. The module is compiled with so
 * few ids that this takes no memory.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/parent/kernel/fib_nexthop.h"

#undef FIB_NEXTHOP_BITS
#define FIB_NEXTHOP_BITS 4
#include "bgpd/parent/kernel/fib_nexthop.c" /* NOLINT(bugprone-suspicious-include) */

static uint32_t
with_label(uint32_t label)
{
	return fib_nexthop_get_ours((struct kernel_nexthop){
	    .hop = { .mpls_count = 1, .mpls = { label } } });
}

static void
a_next_hop_too_many_is_refused_until_one_is_freed(void **state UNUSED)
{
	uint32_t label = 0, last = 0;

	fib_nexthop_init();
	while (!fib_nexthop_ids_are_used_up()) {
		last = with_label(++label);
		assert_in_range(last, 1, (1U << FIB_NEXTHOP_BITS) - 1);
	}
	assert_int_equal(with_label(label + 1), 0);
	assert_int_equal(fib_nexthop_for_hop(&(struct kernel_hop){
			     .ifindex = 1 }),
	    0);
	assert_int_equal(fib_nexthop_for_group(&last, 1), 0);
	assert_int_not_equal(with_label(1), 0);
	fib_nexthop_unref(last);
	assert_int_equal(with_label(label + 1), last);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
		    a_next_hop_too_many_is_refused_until_one_is_freed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
