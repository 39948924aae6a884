/*
 * These tests check which routes are listed again after a link or an address
 * has changed.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "bgpd/os/linux/route_deps.h"

#define STATIC 4
#define OSPF   188
#define BGP    186

static const struct addr source = { AF_INET, { 192, 0, 2, 1 }, 0 };

static void
note(uint32_t ifindex, uint32_t metric, uint8_t protocol)
{
	struct kernel_hop hop = { .ifindex = ifindex };
	struct kernel_route route = { { AF_INET, { 10 }, 8 }, .metric = metric,
		.origin = ROUTE_STATIC, .hop_count = 1, .hops = &hop };

	route_deps_note_route(&route, protocol, source);
}

static enum listing_scope
after_change_to(uint32_t ifindex)
{
	route_deps_link_changed(ifindex);
	return route_deps_listing_scope(LIST_NOTHING);
}

static int
one_route(void **state UNUSED)
{
	route_deps_begin();
	note(2, 10, STATIC);
	return 0;
}

static void
only_what_a_route_names_counts(void **state UNUSED)
{
	assert_int_equal(after_change_to(2), LIST_OTHERS);
	assert_int_equal(route_deps_listing_scope(LIST_NOTHING), LIST_NOTHING);
	assert_int_equal(after_change_to(3), LIST_NOTHING);
	route_deps_address_changed(&(struct kernel_address){ .ifindex = 3,
	    .addr = source });
	assert_int_equal(route_deps_listing_scope(LIST_NOTHING), LIST_OTHERS);
}

static void
each_protocol_is_asked_for(void **state UNUSED)
{
	note(2, 20, OSPF);
	assert_int_equal(after_change_to(2), LIST_OTHERS);
	assert_int_equal(route_deps_protocol_after(0), STATIC);
	assert_int_equal(route_deps_protocol_after(STATIC), OSPF);
	assert_int_equal(route_deps_protocol_after(OSPF), 0);
}

static void
some_routes_call_for_all(void **state)
{
	note(3, 10, OSPF); /* with the metric of the static one */
	assert_int_equal(after_change_to(2), LIST_ALL);

	one_route(state);
	note(3, 20, BGP);
	assert_int_equal(after_change_to(2), LIST_ALL);

	one_route(state);
	route_deps_note_plain_route(3);
	assert_int_equal(after_change_to(3), LIST_ALL);
	assert_int_equal(after_change_to(4), LIST_NOTHING);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(only_what_a_route_names_counts,
		    one_route),
		cmocka_unit_test_setup(each_protocol_is_asked_for, one_route),
		cmocka_unit_test_setup(some_routes_call_for_all, one_route),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
