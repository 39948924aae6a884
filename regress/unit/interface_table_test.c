/*
 * This tests which watchers a change of an interface notifies, and which
 * interface a session is found to be on.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "bgpd/session/io/interface_table.h"
#include "bgpd/session/io/interface_watch.h"

#define LINKS 200
#define SPARE (LINKS + 1)

/* Link N is ethN, with 10.0.N.1/24. Its watcher has a session with 10.0.N.2. */
static struct watcher watchers[LINKS + 1];

static struct addr
address(const char *text)
{
	struct addr a;

	assert_true(addr_parse(text, &a));
	return a;
}

/* Reports an interface with one address, or with none if `a` is NULL. */
static void
report(uint32_t index, const char *name, const struct addr *a, unsigned int len)
{
	struct msg_interface state = { .usable = true };
	struct buf body = { 0 };

	strlcpy(state.name, name, sizeof(state.name));
	put_bytes(&body, &state, sizeof(state));
	if (a != NULL)
		put_bytes(&body,
		    &(struct msg_address){ *a, prefix_make(a, len), 0 },
		    sizeof(struct msg_address));
	assert_true(interface_table_update(&(struct imsg){ .id = index,
	    .body = cursor_on(buf_span(&body)) }));
	buf_free(&body);
}

static void
report_gone(uint32_t index)
{
	assert_true(interface_table_remove(&(struct imsg){ .id = index }));
}

/* Asserts that the watchers of these links are notified, and no others. */
static void
expect_notified(int first, int count)
{
	const struct watcher *w;
	int seen = 0;

	for (; (w = interface_watch_next()) != NULL; seen++)
		assert_in_range(w - watchers, first, first + count - 1);
	assert_int_equal(seen, count);
}

static int
make_links(void **state UNUSED)
{
	for (int i = 1; i <= LINKS; i++) {
		struct addr a = addr_make(AF_INET, (uint8_t[]){ 10, 0, i, 1 });
		char name[INTERFACE_SIZE];

		snprintf(name, sizeof(name), "eth%d", i);
		report(i, name, &a, 24);
		watchers[i].owner = &watchers[i];
		interface_watch_address(&watchers[i], WATCH_LOCAL, &a);
		a.bytes[3] = 2;
		interface_watch_address(&watchers[i], WATCH_REMOTE, &a);
	}
	return 0;
}

static int
remove_links(void **state UNUSED)
{
	for (int i = 1; i <= LINKS; i++) {
		interface_watch_end(&watchers[i]);
		report_gone(i);
	}
	report_gone(SPARE);
	return 0;
}

static void
an_address_concerns_the_sessions_in_its_subnet(void **state UNUSED)
{
	struct addr a = address("10.0.9.9");

	report(7, "eth7", NULL, 0);
	expect_notified(7, 1);
	report(SPARE, "spare", NULL, 0);
	expect_notified(0, 0);
	report(SPARE, "spare", &a, 22);
	expect_notified(8, 4);
	report_gone(SPARE);
	expect_notified(8, 4);
}

static void
a_name_is_watched_before_and_after_a_renaming(void **state UNUSED)
{
	interface_watch_name(&watchers[3], WATCH_DEPEND_ON, "old");
	interface_watch_name(&watchers[4], WATCH_SCOPE, "new");
	report(SPARE, "old", NULL, 0);
	expect_notified(3, 1);
	report(SPARE, "new", NULL, 0);
	expect_notified(3, 2);
	assert_int_equal(interface_table_index("old"), 0);
	assert_int_equal(interface_table_index("new"), SPARE);
	interface_watch_name(&watchers[4], WATCH_SCOPE, "");
	report_gone(SPARE);
	expect_notified(0, 0);
}

static void
a_link_local_address_is_watched_on_its_link_alone(void **state UNUSED)
{
	struct addr a = address("fe80::1");

	a.scope = SPARE;
	interface_watch_address(&watchers[5], WATCH_LOCAL, &a);
	report(SPARE, "spare", NULL, 0);
	expect_notified(5, 1);
	a.scope = 9;
	report(9, "eth9", &a, 64);
	expect_notified(9, 1);
}

static void
a_watcher_of_any_interface_is_notified_until_it_ends(void **state UNUSED)
{
	interface_watch_any(&watchers[6], true);
	report(SPARE, "spare", NULL, 0);
	expect_notified(6, 1);
	report_gone(SPARE);
	interface_watch_end(&watchers[6]);
	expect_notified(0, 0);
}

static uint32_t
interface_of(const char *local, const char *remote)
{
	static const struct neighbor_conf conf;
	struct msg_session s = { .remote = address(remote) };
	struct addr ours = address(local);

	interface_table_describe(&s, &ours, &conf);
	return s.ifindex;
}

static void
the_longest_subnet_wins_and_then_our_interface(void **state UNUSED)
{
	struct addr a = address("10.0.9.9");

	report(SPARE, "spare", &a, 24);
	assert_int_equal(interface_of("10.0.9.9", "10.0.9.2"), SPARE);
	assert_int_equal(interface_of("10.0.1.1", "10.0.9.2"), 9);
	report(SPARE, "spare", &a, 25);
	assert_int_equal(interface_of("10.0.9.1", "10.0.9.2"), SPARE);
	assert_int_equal(interface_of("10.0.9.9", "10.0.9.200"), 9);
	report(SPARE, "spare", &a, 0);
	assert_int_equal(interface_of("10.0.9.9", "192.0.2.1"), SPARE);
	assert_int_equal(interface_of("10.0.1.1", "192.0.2.1"), 0);
}

#define TEST(name) \
	cmocka_unit_test_setup_teardown(name, make_links, remove_links)

int
main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(an_address_concerns_the_sessions_in_its_subnet),
		TEST(a_name_is_watched_before_and_after_a_renaming),
		TEST(a_link_local_address_is_watched_on_its_link_alone),
		TEST(a_watcher_of_any_interface_is_notified_until_it_ends),
		TEST(the_longest_subnet_wins_and_then_our_interface),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
