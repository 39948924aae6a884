/* These tests run os/bsd/firewall.c against a model of one pf table. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/cursor.h"
#include "bgpd/os/bsd/firewall.c" /* NOLINT(bugprone-suspicious-include) */

#define HOSTS 3000

static struct {
	bool exists;
	struct bitmap hosts;
	uint32_t limit, batches;
} pf;

static struct firewall_table *table;

int
pf_create(const char *name UNUSED)
{
	pf.exists = true;
	return 0;
}

int
pf_flush(const char *name UNUSED)
{
	bitmap_free(&pf.hosts);
	return pf.exists ? 0 : ESRCH;
}

int
pf_count(const char *name UNUSED, size_t *count)
{
	*count = pf.hosts.count;
	return pf.exists ? 0 : ESRCH;
}

int
pf_change(const char *name UNUSED, bool add, const struct prefix *prefixes,
    size_t count)
{
	assert_in_range(count, 1, PF_BATCH_MAX);
	pf.batches++;
	if (!pf.exists)
		return ESRCH;
	if (add && pf.hosts.count + count > pf.limit)
		return ENOMEM;
	for (size_t i = 0; i < count; i++) {
		if (add)
			bitmap_set(&pf.hosts, load32(prefixes[i].bytes));
		else
			bitmap_clear(&pf.hosts, load32(prefixes[i].bytes));
	}
	return 0;
}

static void
put(uint32_t first, uint32_t last, bool present)
{
	struct prefix host = { AF_INET, .len = 32 };

	for (; first <= last; first++) {
		store32(host.bytes, first);
		firewall_put(table, &host, present);
	}
}

static void
run_writer(void)
{
	while (write_some(table))
		continue;
}

static void
expect(uint32_t first, uint32_t last)
{
	run_writer();
	assert_int_equal(pf.hosts.count, last + 1 - first);
	for (; first <= last; first++)
		assert_true(bitmap_has(&pf.hosts, first));
}

static void
audit(void)
{
	on_audit(-1, 0, table);
}

static int
fill(UNUSED void **state)
{
	pf.limit = UINT32_MAX;
	pf.batches = 0;
	bitmap_set(&pf.hosts, 2 * HOSTS); /* from an earlier run */
	table = firewall_open("test");
	firewall_set_needed(table, true);
	put(1, HOSTS, true);
	expect(1, HOSTS);
	return 0;
}

static void
changes_go_in_batches(UNUSED void **state)
{
	assert_int_equal(pf.batches, howmany(HOSTS, PF_BATCH_MAX));
	put(1, 20, false);
	put(11, 20, true);
	put(HOSTS + 1, HOSTS + 10, true);
	put(HOSTS + 6, HOSTS + 20, false);
	expect(11, HOSTS + 5);
	assert_int_equal(table->records.count, pf.hosts.count);
	pf.batches = 0;
	audit();
	run_writer();
	assert_int_equal(pf.batches, 0);
}

static void
what_others_remove_comes_back(UNUSED void **state)
{
	bitmap_clear(&pf.hosts, 7);
	audit();
	expect(1, HOSTS);

	bitmap_free(&pf.hosts);
	pf.exists = false;
	put(1, 1, false);
	run_writer();
	audit();
	expect(2, HOSTS);
}

static void
a_full_table_still_loses_and_then_gains(UNUSED void **state)
{
	pf.limit = HOSTS;
	put(HOSTS + 1, HOSTS + 10, true);
	expect(1, HOSTS);
	put(1, 10, false);
	audit();
	expect(11, HOSTS + 10);
}

static void
nothing_is_written_while_held(UNUSED void **state)
{
	firewall_pause(true);
	firewall_clear(table);
	put(5, 9, true);
	audit();
	expect(1, HOSTS);
	firewall_pause(false);
	expect(5, 9);
	firewall_close();
	assert_int_equal(pf.hosts.count, 0);
}

static void
only_a_needed_table_is_made_again(UNUSED void **state)
{
	put(1, HOSTS, false);
	firewall_set_needed(table, false);
	run_writer();
	pf.exists = false;
	audit();
	run_writer();
	assert_false(pf.exists);
	firewall_set_needed(table, true);
	audit();
	run_writer();
	assert_true(pf.exists);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup(changes_go_in_batches, fill),
		cmocka_unit_test_setup(what_others_remove_comes_back, fill),
		cmocka_unit_test_setup(a_full_table_still_loses_and_then_gains,
		    fill),
		cmocka_unit_test_setup(nothing_is_written_while_held, fill),
		cmocka_unit_test_setup(only_a_needed_table_is_made_again, fill),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
