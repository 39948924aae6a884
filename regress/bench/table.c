/* The table: seeded, and shaped like the Internet's. */

#include <arpa/inet.h>

#include <stdio.h>

#include "regress/bench/bgpload.h"

struct table table;

static uint32_t *slots; /* a prefix's position plus one, by its key */
static size_t slot_mask;

static uint32_t *
slot_of(uint64_t key)
{
	size_t i = mix(key) & slot_mask;

	while (slots[i] != 0 && table.prefixes.items[slots[i] - 1].key != key)
		i = (i + 1) & slot_mask;
	return &slots[i];
}

void
table_reserve(size_t prefixes)
{
	for (slot_mask = 1; slot_mask < 2 * prefixes;)
		slot_mask = slot_mask * 2 + 1;
	slots = xcalloc(slot_mask + 1, sizeof(*slots));
	VEC_RESERVE(&table.prefixes, prefixes);
}

/* False if the prefix is there already. */
bool
table_add(struct entry p)
{
	uint32_t *slot = slot_of(p.key);

	if (*slot != 0)
		return false;
	p.seen = NOBODY;
	VEC_PUSH(&table.prefixes, p);
	*slot = table.prefixes.count;
	return true;
}

struct entry *
table_find(uint64_t key)
{
	uint32_t slot = *slot_of(key);

	return slot == 0 ? NULL : &table.prefixes.items[slot - 1];
}

static bool
is_public(unsigned octet)
{
	return octet >= 1 && octet <= 223 && octet != 10 && octet != 127 &&
	    octet != 169 && octet != 198;
}

/* Three times in four, it lies in the same allocation as `near`. */
static uint64_t
random_key(uint64_t *rng, uint64_t near)
{
	static const uint8_t lengths4[20] = { 24, 24, 24, 24, 24, 24, 24, 24,
		24, 24, 24, 24, 23, 23, 22, 22, 22, 21, 20, 19 };
	static const uint8_t lengths6[20] = { 48, 48, 48, 48, 48, 48, 48, 48,
		48, 48, 47, 46, 44, 44, 40, 40, 36, 32, 32, 29 };
	bool v4 = work.af == AF_INET;
	int len = (v4 ? lengths4 : lengths6)[draw(rng) % 20];
	int shared = v4 ? 16 : 32;
	uint64_t addr = draw(rng), top;

	if (near != 0 && draw(rng) % 4 != 0) {
		addr = near >> (64 - shared) << (64 - shared) | addr >> shared;
	} else if (v4) {
		while (!is_public(addr >> 56))
			addr = draw(rng);
	} else {
		top = 0x2400 + draw(rng) % 8 * 0x100;
		top += draw(rng) % 16;
		addr = top << 48 | addr >> 16;
	}
	return addr >> (64 - len) << (64 - len) | len;
}

static size_t
random_group_size(uint64_t *rng)
{
	int percent = draw(rng) % 100;

	if (percent < 50)
		return 1;
	if (percent < 80)
		return 2 + draw(rng) % 3;
	if (percent < 98)
		return 5 + draw(rng) % 12;
	return 20 + draw(rng) % 150;
}

/* The feeder that has the shortest path for the group. */
int
table_owner(size_t group)
{
	return mix(group) % work.feeders;
}

/* One group in twenty asks to be kept from one speaker. */
int
table_shunned(size_t group)
{
	uint64_t r = mix(~(uint64_t)group);

	if (work.control_as == 0 || r % 20 != 0)
		return NOBODY;
	return r / 20 % work.speakers;
}

/* A prefix of the group, and what the checking speaker is due for it. */
static struct entry
member_of(size_t group)
{
	struct entry p = { .group = group, .due = table_owner(group) };

	if (table_shunned(group) == work.speakers - 1)
		p.due = NOBODY;
	p.due_after_loss = p.due;
	if (p.due == 0)
		p.due_after_loss = work.split || work.feeders == 1 ? NOBODY : 1;
	return p;
}

void
table_generate(void)
{
	uint64_t rng = mix(work.seed);

	table_reserve(work.prefixes);
	while (table.prefixes.count < work.prefixes) {
		struct group g = { .first = table.prefixes.count };
		struct entry p = member_of(table.groups.count);
		size_t size = random_group_size(&rng);

		while (g.count < size && table.prefixes.count < work.prefixes) {
			p.key = random_key(&rng, p.key);
			g.count += table_add(p);
		}
		VEC_PUSH(&table.groups, g);
	}
}

/* Prints each prefix after the number of its owner. */
void
table_list(void)
{
	char text[INET6_ADDRSTRLEN];
	uint8_t addr[16];

	VEC_FOREACH(p, &table.prefixes) {
		key_address(p->key, addr);
		printf("%d %s/%d\n", table_owner(p->group),
		    inet_ntop(work.af, addr, text, sizeof(text)),
		    key_length(p->key));
	}
}
