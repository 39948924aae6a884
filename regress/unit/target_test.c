/* Running out of ids for targets, with so few that it takes no memory. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/parent/kernel/fib_nexthop.h"

#undef TARGET_BITS
#define TARGET_BITS 4
#include "bgpd/parent/kernel/fib_nexthop.c" /* NOLINT(bugprone-suspicious-include) */

static uint32_t
with_label(uint32_t label)
{
	return target_get_ours((struct kernel_nexthop){
	    .hop = { .mpls_count = 1, .mpls = { label } } });
}

static void
a_target_too_many_is_refused_until_one_goes(void **state UNUSED)
{
	uint32_t label = 0, last = 0;

	target_init();
	while (!target_ids_are_used_up()) {
		last = with_label(++label);
		assert_in_range(last, 1, (1U << TARGET_BITS) - 1);
	}
	assert_int_equal(with_label(label + 1), 0);
	assert_int_equal(target_for_hop(&(struct kernel_hop){ .ifindex = 1 }),
	    0);
	assert_int_equal(target_for_group(&last, 1), 0);
	assert_int_not_equal(with_label(1), 0);
	target_release(last);
	assert_int_equal(with_label(label + 1), last);
}

int
main(void)
{
	const struct CMUnitTest matches[] = {
		cmocka_unit_test(a_target_too_many_is_refused_until_one_goes),
	};

	return cmocka_run_group_tests(matches, NULL, NULL);
}
