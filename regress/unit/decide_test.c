/* The short cut for a newcomer must leave what a whole decision would. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/wire/aspath.h"
#include "bgpd/rde/decide.h"
#include "bgpd/rde/nexthop.h"
#include "bgpd/rde/rde.h"

#define PEERS  6
#define ROUNDS 20000

static uint64_t dice = 1;

static uint32_t
roll(uint32_t sides)
{
	dice = dice * 6364136223846793005 + 1442695040888963407;
	return (dice >> 33) % sides;
}

static uint32_t
random_route(uint16_t source, uint32_t nexthop)
{
	struct route r = { .attrs = { .localpref = roll(4) > 0,
			       .med = roll(2),
			       .origin = roll(2) },
		.nexthop = nexthop,
		.weight = roll(5) == 0,
		.source = source,
		.flags = roll(2) ? ROUTE_EXTERNAL : ROUTE_INTERNAL };
	struct buf path = { 0 };
	uint32_t id;

	aspath_prepend(&path, (struct span){ 0 }, 1 + roll(2), 1 + roll(2));
	r.attrs.part[PART_AS_PATH] = buf_span(&path);
	id = route_intern(&r);
	buf_free(&path);
	return id;
}

static void
add_and_compare(struct table *t, struct peer *peer, uint32_t nexthop)
{
	struct entry *e = entry_at(t, DEFAULT_ENTRY);
	uint32_t route = random_route(peer->id, nexthop);
	struct path *added = table_put_path(e, peer, route);
	uint8_t standings[PEERS + 1];
	bool waiting = false;

	table_accept_path(added, route);
	route_release(route);
	table_decide_newcomer(t, DEFAULT_ENTRY, added);
	PATH_FOREACH(p, e)
		standings[p->peer] = p->standing;
	assert_int_equal(decide(e, &rde.config->global, &waiting), e->best);
	PATH_FOREACH(p, e)
		assert_int_equal(p->standing, standings[p->peer]);
}

static void
a_newcomer_is_placed_as_by_a_whole_decision(UNUSED void **state)
{
	static struct config config;
	static struct peer sources[PEERS + 1];
	struct table *t = &tables[FAMILY_IPV4];
	uint32_t hops[2];

	rde.config = &config;
	table_init();
	for (uint8_t i = 0; i < 2; i++) {
		hops[i] = nexthop_intern(&(struct addr){ AF_INET,
		    { 192, 0, 2, i }, 0 });
		nexthop_at(hops[i])->reach = i == 0 ? REACH_VALID :
						      REACH_INVALID;
	}
	for (uint16_t id = 1; id <= PEERS; id++)
		(peers[id] = &sources[id])->id = id;

	for (int round = 0; round < ROUNDS; round++) {
		config.global.decision_order = roll(2);
		for (uint16_t id = 1; id <= PEERS; id++)
			add_and_compare(t, peers[id], hops[roll(8) == 0]);
		for (uint16_t id = 1; id <= PEERS; id++)
			table_drop_path(entry_at(t, DEFAULT_ENTRY), id);
		table_decide(t, DEFAULT_ENTRY);
	}
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_newcomer_is_placed_as_by_a_whole_decision),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
