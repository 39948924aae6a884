/*
 * Tests which messages the parent takes from its children and which it refuses.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/log.h"
#include "bgpd/ipc/parent_rde.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/kernel/fib_nexthop.h"
#include "bgpd/parent/kernel/nexthop.h"
#include "bgpd/parent/kernel/pftable.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/reload.h"

static const struct addr host = { AF_INET, { 192, 0, 2, 1 }, 0 };
static const struct prefix net = { AF_INET, { 198, 51, 100 }, 24 };
static char logged[64];

static bool
deliver(bool (*handle)(struct imsg *, void *), uint32_t id, const void *body,
    size_t len)
{
	struct imsg msg = { .id = id,
		.body = cursor_over(body, len),
		.fd = -1 };

	return handle(&msg, NULL);
}

static bool
add_nexthop(uint32_t id, struct addr addr)
{
	return deliver(nexthop_on_add, id, &addr, sizeof(addr));
}

static bool
route(struct prefix prefix, uint32_t via)
{
	struct msg_fib body = { prefix, .via = via };

	return deliver(fib_on_routes, 0, &body, sizeof(body));
}

static void
bad_next_hops_are_refused(void **state UNUSED)
{
	assert_false(add_nexthop(0, host));
	assert_false(add_nexthop(NEXTHOP_ID_MAX + 1, host));
	assert_false(add_nexthop(1, (struct addr){ .af = AF_UNIX }));
	assert_false(deliver(nexthop_on_add, 1, &host, sizeof(host) - 1));
	assert_false(deliver(nexthop_on_delete, 1, NULL, 0));
	assert_true(add_nexthop(1, host));
	assert_false(add_nexthop(1, host));
}

static void
bad_routes_are_refused(void **state UNUSED)
{
	struct msg_fib sound = { net, .via = VIA_BLACKHOLE };
	struct fib_route found;

	assert_false(route((struct prefix){ AF_INET, { 10 }, 33 }, VIA_REJECT));
	assert_false(route((struct prefix){ AF_INET, { 10, 1 }, 8 },
	    VIA_REJECT));
	assert_false(route((struct prefix){ .af = AF_UNIX }, VIA_REJECT));
	assert_false(route(net, 77));
	assert_false(deliver(fib_on_routes, 0,
	    &(struct msg_fib){ net, 256, VIA_REJECT }, sizeof(sound)));
	assert_false(deliver(fib_on_routes, 7, &sound, sizeof(sound)));
	assert_false(route(net, VIA_REJECT - 1));
	assert_false(deliver(fib_on_routes, 0, &sound, sizeof(sound) - 1));
	assert_false(fib_find(fib_by_rtable(0), &net, &found));
}

static void
a_next_hop_in_use_cannot_be_deleted(void **state UNUSED)
{
	static const uint32_t vias[] = { VIA_BLACKHOLE, VIA_REJECT, 2 };
	struct fib_route found;

	assert_true(add_nexthop(2, host));
	for (size_t i = 0; i < nitems(vias); i++) {
		assert_true(route(net, vias[i]));
		assert_true(fib_find(fib_by_rtable(0), &net, &found));
		assert_int_equal(found.via, vias[i]);
	}
	assert_false(deliver(nexthop_on_delete, 2, NULL, 0));
	assert_true(route(net, VIA_NOTHING));
	assert_true(deliver(nexthop_on_delete, 2, NULL, 0));
}

static void
a_group_is_made_of_next_hops_and_holds_them(void **state UNUSED)
{
	static const uint32_t sound[] = { 3, 4 }, nested[] = { 3, 5 },
			      many[257];

	assert_true(add_nexthop(3, host) && add_nexthop(4, host));
	assert_false(deliver(nexthop_on_group, 5, nested, sizeof(nested)));
	assert_false(deliver(nexthop_on_group, 5, many, sizeof(many)));
	assert_false(deliver(nexthop_on_group, 5, sound, sizeof(sound) - 1));
	assert_false(deliver(nexthop_on_group, 4, sound, sizeof(sound)));
	assert_true(deliver(nexthop_on_group, 5, sound, sizeof(sound)));
	assert_false(deliver(nexthop_on_group, 6, nested, sizeof(nested)));
	assert_false(deliver(nexthop_on_delete, 4, NULL, 0));
	assert_true(deliver(nexthop_on_delete, 5, NULL, 0));
	assert_true(deliver(nexthop_on_delete, 4, NULL, 0));
}

static bool
route_in(uint32_t rtable, uint32_t via)
{
	struct msg_fib body = { net, .via = via };

	return deliver(fib_on_routes, rtable, &body, sizeof(body));
}

static void
a_dropped_table_takes_messages_until_a_later_reload(void **state UNUSED)
{
	struct rib_conf ribs[] = { { "red", .rtable = 7 },
		{ "blue", .rtable = 8 } };
	struct config with = { .ribs = { ribs, nitems(ribs) } },
		      without = { 0 };
	struct fib_route found;

	fib_configure(&with);
	fib_configure(&without);
	assert_null(fib_by_rtable(7));
	assert_true(route_in(7, VIA_REJECT));
	assert_true(route_in(8, VIA_NOTHING));

	fib_configure(&without);
	assert_false(route_in(8, VIA_REJECT));

	/* The RDE does not send again what it has not withdrawn. */
	fib_configure(&with);
	assert_true(fib_find(fib_by_rtable(7), &net, &found));
	assert_int_equal(found.via, VIA_REJECT);
	assert_false(fib_find(fib_by_rtable(0), &net, &found));
}

static void
only_tables_in_use_can_be_filled(void **state UNUSED)
{
	struct action action = { ACTION_PFTABLE, .label.name = "tried" };
	struct config dry_run = { .actions = { &action, 1 } };

	assert_true(pftable_prepare(&dry_run, false, NULL));
	for (uint32_t number = 0; number < 3; number++)
		assert_false(deliver(pftable_on_changes, 0,
		    &(struct msg_pftable){ net, true, number },
		    sizeof(struct msg_pftable)));
	assert_false(deliver(pftable_on_changes, 0, &net, sizeof(net)));
	VEC_FREE(&dry_run.pftables);
}

static void
answers_to_no_commit_are_refused(void **state UNUSED)
{
	assert_false(deliver(reload_on_rde_applied, 0, NULL, 0));
	assert_false(deliver(reload_on_rde_converged, 0, NULL, 0));
	assert_false(deliver(reload_on_session_applied, 0, NULL, 0));
}

static void
keep_line(int priority UNUSED, const char *line)
{
	strlcpy(logged, line, sizeof(logged));
}

static void
a_child_cannot_forge_a_log_line(void **state UNUSED)
{
	log_to_sink(keep_line);
	assert_true(deliver(children_on_log, LOG_INFO, "a\nb%s and no more",
	    5));
	assert_string_equal(logged, "a\\x0ab%s");
	assert_false(deliver(children_on_log, LOG_AUTH | LOG_INFO, "a", 1));
}

static void
on_cleaned_up(void)
{
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(bad_next_hops_are_refused),
		cmocka_unit_test(bad_routes_are_refused),
		cmocka_unit_test(a_next_hop_in_use_cannot_be_deleted),
		cmocka_unit_test(
		    a_dropped_table_takes_messages_until_a_later_reload),
		cmocka_unit_test(a_group_is_made_of_next_hops_and_holds_them),
		cmocka_unit_test(only_tables_in_use_can_be_filled),
		cmocka_unit_test(answers_to_no_commit_are_refused),
		cmocka_unit_test(a_child_cannot_forge_a_log_line),
	};

	fib_nexthop_init();
	fib_init(on_cleaned_up);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
