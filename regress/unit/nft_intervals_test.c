/*
 * These tests make random changes between transactions, in a space of 64
 * addresses. The transactions go to a model of an nftables set, which refuses
 * what the kernel would.
 */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "bgpd/os/linux/nft_intervals.h"

/* Prefixes are numbered as in a heap: 1 is the /26, and 64 to 127 are hosts. */
#define NODES 128

static bool wanted[NODES], in_set[NODES];
static uint64_t dice;

static uint32_t
roll(uint32_t sides)
{
	dice = dice * 6364136223846793005 + 1442695040888963407;
	return (dice >> 33) % sides;
}

static struct prefix
prefix_of(unsigned int node)
{
	uint8_t len = 32;

	for (; node < NODES / 2; node *= 2)
		len--;
	return (struct prefix){ AF_INET, { 10, 0, 0, node - NODES / 2 }, len };
}

static unsigned int
node_of(const struct prefix *p)
{
	return (NODES / 2 + p->bytes[3]) >> (32 - p->len);
}

static bool
is_under(const bool *nodes, unsigned int node)
{
	while ((node /= 2) > 0)
		if (nodes[node])
			return true;
	return false;
}

static bool
step(struct nft_intervals *c, size_t room)
{
	struct interval_change changes[NODES];
	size_t count = nft_intervals_take(c, changes, room);
	bool touched[NODES] = { 0 };

	for (size_t i = 0; i < count; i++) {
		unsigned int node = node_of(&changes[i].prefix);

		assert_true(!touched[node] && (changes[i].add || in_set[node]));
		touched[node] = true;
		in_set[node] = changes[i].add;
		for (node = 1; node < NODES; node++)
			assert_false(in_set[node] && is_under(in_set, node));
	}
	return !nft_intervals_in_sync(c);
}

static void
change(struct nft_intervals *c, unsigned int node)
{
	struct prefix prefix = prefix_of(node);

	nft_intervals_put(c, &prefix, wanted[node] = !wanted[node]);
}

static void
the_set_ends_up_with_the_outermost_prefixes(UNUSED void **state)
{
	struct nft_intervals c;

	nft_intervals_init(&c, AF_INET);
	for (int round = 0; round < 3000; round++) {
		for (int n = 0; n < 40; n++) {
			if (roll(100) == 0) {
				memset(in_set, 0, sizeof(in_set));
				nft_intervals_add_again(&c);
			}
			change(&c, 1 + roll((2U << roll(7)) - 1));
			if (roll(2) == 0)
				step(&c, 1 + roll(8));
		}
		while (step(&c, NODES))
			continue;
		for (unsigned int node = 1; node < NODES; node++)
			assert_int_equal(in_set[node],
			    wanted[node] && !is_under(wanted, node));
	}
	for (unsigned int node = 1; node < NODES; node++)
		if (wanted[node])
			change(&c, node);
	while (step(&c, NODES))
		continue;
	assert_int_equal(c.records.count, 0);
	slab_destroy(&c.records);
	bitmap_free(&c.changed);
}

static void
a_prefix_replaces_its_more_specifics_at_once(UNUSED void **state)
{
	struct nft_intervals c;

	nft_intervals_init(&c, AF_INET);
	change(&c, 64);
	change(&c, 127);
	while (step(&c, NODES))
		continue;
	for (int n = 0; n < 2; n++) {
		change(&c, 1);
		assert_false(step(&c, NODES));
		assert_true(in_set[1] != (in_set[64] && in_set[127]));
	}
	slab_destroy(&c.records);
	bitmap_free(&c.changed);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_set_ends_up_with_the_outermost_prefixes),
		cmocka_unit_test(a_prefix_replaces_its_more_specifics_at_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
