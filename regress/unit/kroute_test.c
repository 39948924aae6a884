/* Tests how the copy of other programs' routes follows the kernel's events. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/parent/kernel/kroute.h"

static const struct prefix net = { AF_INET, { 192, 0, 2 }, 24 };
static unsigned int changes;

static void
count_change(const struct kroute_key *key UNUSED)
{
	changes++;
}

/* The routes to `net` are told apart by their one-digit interface index. */
static bool
report(enum route_event event, uint32_t ifindex, uint32_t metric)
{
	struct kernel_hop hop = { .ifindex = ifindex };
	struct kernel_route route = { net, .metric = metric, .hop_count = 1,
		.hops = &hop };

	return kroute_update(&route, event);
}

static unsigned int
digits(void)
{
	unsigned int number = 0;

	for (const struct kernel_route *route = kroute_first(&net);
	     route != NULL; route = kroute_next(route))
		number = number * 10 + route->hops[0].ifindex;
	return number;
}

static int
empty(void **state UNUSED)
{
	kroute_init(count_change);
	kroute_listing_begin();
	kroute_listing_end(true);
	changes = 0;
	return 0;
}

static void
unambiguous_events_are_followed(void **state UNUSED)
{
	assert_true(report(ROUTE_CREATED, 1, 20));
	assert_true(report(ROUTE_ADDED, 2, 10));
	assert_int_equal(digits(), 21);
	assert_true(report(ROUTE_REPLACED, 3, 20));
	assert_true(report(ROUTE_DELETED, 2, 10));
	assert_int_equal(digits(), 3);
}

static void
equal_metrics_make_events_ambiguous(void **state UNUSED)
{
	assert_true(report(ROUTE_CREATED, 1, 0));
	assert_false(report(ROUTE_DELETED, 9, 0));
	assert_false(report(ROUTE_ADDED, 2, 0));
	assert_false(report(ROUTE_REPLACED, 3, 0));
	assert_false(report(ROUTE_DELETED, 2, 0));
}

static void
a_replay_over_a_listing_does_no_harm(void **state UNUSED)
{
	report(ROUTE_LISTED, 2, 0);
	assert_true(report(ROUTE_CREATED, 1, 0));
	assert_true(report(ROUTE_REPLACED, 2, 0));
	assert_true(report(ROUTE_DELETED, 3, 5));
	assert_int_equal(digits(), 2);
}

static void
a_listing_sets_the_order_and_keeps_duplicates(void **state UNUSED)
{
	report(ROUTE_CREATED, 1, 0);
	report(ROUTE_ADDED, 2, 0);
	report(ROUTE_ADDED, 3, 0);
	kroute_listing_begin();
	report(ROUTE_LISTED, 2, 0);
	report(ROUTE_LISTED, 1, 0);
	report(ROUTE_LISTED, 1, 0);
	kroute_listing_end(true);
	assert_int_equal(digits(), 211);
}

static void
only_a_complete_listing_removes_anything(void **state UNUSED)
{
	report(ROUTE_CREATED, 1, 0);
	report(ROUTE_CREATED, 2, 5);
	changes = 0;
	for (unsigned int complete = 0; complete < 2; complete++) {
		kroute_listing_begin();
		report(ROUTE_LISTED, 2, 5);
		kroute_listing_end(complete);
		assert_int_equal(digits(), complete ? 2 : 12);
		assert_int_equal(changes, complete);
	}
}

static void
a_vpn_table_is_kept_apart(void **state UNUSED)
{
	struct kernel_route route = { net, ROUTE_BLACKHOLE, .table = 10 };
	struct kroute_key key = { 0, net };
	struct prefix prefix = net;

	report(ROUTE_CREATED, 1, 0);
	assert_true(kroute_update(&route, ROUTE_CREATED));
	assert_int_equal(digits(), 1);
	assert_false(kroute_step(&prefix));
	assert_true(kroute_step_all_tables(&key));
	assert_int_equal(kroute_first_at(&key)->table, 10);

	kroute_forget(10);
	assert_null(kroute_first_at(&key));
	assert_int_equal(digits(), 1);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(unambiguous_events_are_followed, empty),
		cmocka_unit_test_setup(equal_metrics_make_events_ambiguous,
		    empty),
		cmocka_unit_test_setup(a_replay_over_a_listing_does_no_harm,
		    empty),
		cmocka_unit_test_setup(
		    a_listing_sets_the_order_and_keeps_duplicates, empty),
		cmocka_unit_test_setup(only_a_complete_listing_removes_anything,
		    empty),
		cmocka_unit_test_setup(a_vpn_table_is_kept_apart, empty),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
