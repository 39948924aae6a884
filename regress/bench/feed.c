/* What the feeders send. All of it is encoded before the clock starts. */

#include <sys/socket.h>

#include <err.h>
#include <stdio.h>
#include <string.h>

#include "common/wire/aspath.h"
#include "common/wire/attrs.h"
#include "common/wire/message.h"
#include "regress/bench/bgpload.h"

#define WITHDRAWALS_PER_UPDATE 500

/* 0 for the feeder with the group's shortest path, 1 for the next. */
static int
rank(int feeder, size_t group)
{
	return (feeder + work.feeders - table_owner(group)) % work.feeders;
}

static void
put_prefixes(struct buf *b, struct group g)
{
	uint8_t addr[16];

	for (size_t i = g.first; i < g.first + g.count; i++) {
		uint64_t key = table.prefixes.items[i].key;

		key_address(key, addr);
		put8(b, key_length(key));
		put_bytes(b, addr, howmany(key_length(key), 8));
	}
}

/* Leaves room for the length of what follows, which end_length() fills. */
static size_t
begin_length(struct buf *b)
{
	put16(b, 0);
	return b->len;
}

static void
end_length(struct buf *b, size_t start)
{
	store16(b->data + start - 2, b->len - start);
}

static void
put_header(struct buf *b, uint8_t flags, uint8_t type, uint8_t len)
{
	put_bytes(b, (uint8_t[]){ flags, type, len }, 3);
}

static void
put_path(struct buf *b, int feeder, size_t group, uint64_t *rng)
{
	uint64_t common = mix(work.seed + group);
	int hops = 3 + common % 3 + MIN(rank(feeder, group), 2);

	put_header(b, 0x40, ATTR_AS_PATH, 2 + 4 * hops);
	put8(b, AS_SEQUENCE);
	put8(b, hops);
	put32(b, FIRST_AS + feeder);
	for (int i = 2; i < hops; i++)
		put32(b, 100 + draw(rng) % (i == 2 ? 40 : 4000));
	put32(b, 200000 + (common >> 8) % 75000);
}

static void
put_communities(struct buf *b, int feeder, int count, uint64_t *rng)
{
	uint64_t pattern = draw(rng) % 3000;

	put_header(b, 0xc0, ATTR_COMMUNITIES, 4 * count);
	for (int i = 0; i < count; i++) {
		put16(b, 3000 + feeder);
		put16(b, i * 1000 + draw(&pattern) % 200);
	}
}

static void
put_reach6(struct buf *b, const uint8_t *nexthop, struct group g)
{
	size_t value;

	put8(b, 0x90);
	put8(b, ATTR_MP_REACH);
	value = begin_length(b);
	put_bytes(b, (uint8_t[]){ 0, 2, 1, 16 }, 4);
	put_bytes(b, nexthop, 16);
	put8(b, 0);
	put_prefixes(b, g);
	end_length(b, value);
}

static void
put_update(struct buf *b, int feeder, size_t group)
{
	uint8_t nexthop[16], *last_word = nexthop + work.addr_len - 4;
	uint64_t rng = mix(work.seed ^ (uint64_t)group << 16 ^ feeder);
	int communities = draw(&rng) % 9, shunned = table_shunned(group);
	size_t start = message_begin(b, BGP_UPDATE), attrs;

	memcpy(nexthop, work.has_nexthop ? work.nexthop : speakers[feeder].addr,
	    work.addr_len);
	if (work.nexthops > 1)
		store32(last_word, load32(last_word) + group % work.nexthops);
	put16(b, 0);
	attrs = begin_length(b);
	put_header(b, 0x40, ATTR_ORIGIN, 1);
	put8(b, ORIGIN_IGP);
	put_path(b, feeder, group, &rng);
	if (work.af == AF_INET) {
		put_header(b, 0x40, ATTR_NEXT_HOP, 4);
		put_bytes(b, nexthop, 4);
	}
	if (communities > 0)
		put_communities(b, feeder, communities, &rng);
	if (shunned != NOBODY) {
		put_header(b, 0xc0, ATTR_LARGE_COMMUNITIES, 12);
		put32(b, work.control_as);
		put32(b, 0);
		put32(b, FIRST_AS + shunned);
	}
	if (work.af == AF_INET6)
		put_reach6(b, nexthop, table.groups.items[group]);
	end_length(b, attrs);
	if (work.af == AF_INET)
		put_prefixes(b, table.groups.items[group]);
	message_end(b, start);
}

/* One UPDATE for each group, in an order that is the feeder's own. */
void
feed_generate(int feeder)
{
	uint32_t *order = xcalloc(table.groups.count, sizeof(*order));
	uint64_t rng = work.seed + feeder;

	for (size_t i = 0; i < table.groups.count; i++) {
		size_t j = draw(&rng) % (i + 1);

		order[i] = order[j];
		order[j] = i;
	}
	for (size_t i = 0; i < table.groups.count; i++) {
		size_t group = order[i], size = table.groups.items[group].count;
		bool owns = table_owner(group) == feeder;
		int shunned = table_shunned(group);

		if (owns)
			speakers[feeder].not_due += size;
		if (owns && shunned != NOBODY && shunned != feeder)
			speakers[shunned].not_due += size;
		if (owns || !work.split)
			put_update(&speakers[feeder].out, feeder, group);
	}
	free(order);
}

/* Withdraws the whole of an IPv4 table. */
void
feed_withdrawals(struct buf *b)
{
	size_t count = table.prefixes.count;

	for (size_t i = 0; i < count; i += WITHDRAWALS_PER_UPDATE) {
		struct group g = { i, MIN(count - i, WITHDRAWALS_PER_UPDATE) };
		size_t start = message_begin(b, BGP_UPDATE);
		size_t withdrawn = begin_length(b);

		put_prefixes(b, g);
		end_length(b, withdrawn);
		put16(b, 0);
		message_end(b, start);
	}
}

/* The format is described in recording.py. */
void
feed_read_recording(void)
{
	FILE *f = fopen(work.recording, "r");
	uint8_t chunk[BUFSIZ];
	struct buf file = { 0 };
	struct cursor c;
	size_t n, absent = 0;

	if (f == NULL)
		err(1, "%s", work.recording);
	while ((n = fread(chunk, 1, sizeof(chunk), f)) > 0)
		put_bytes(&file, chunk, n);
	fclose(f);

	c = cursor_on(buf_span(&file));
	n = get32(&c);
	table_reserve(MIN(n, c.left));
	while (n-- > 0 && !c.overrun) {
		struct entry p = { .key = (uint64_t)get32(&c) << 32 };

		p.key |= get8(&c);
		p.due = get32(&c);
		p.due_after_loss = get32(&c);
		absent += p.due == NOBODY;
		table_add(p);
	}
	for (int i = 0; i < work.feeders; i++)
		put_span(&speakers[i].out, get_span(&c, get32(&c)));
	if (!cursor_done(&c))
		errx(1, "%s: not a recording of %d feeders", work.recording,
		    work.feeders);
	for (int i = work.feeders; i < work.speakers; i++)
		speakers[i].not_due = absent;
	buf_free(&file);
}
