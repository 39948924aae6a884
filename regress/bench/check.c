/* Compares what the daemon sends with what is due. */

#include <sys/socket.h>

#include <err.h>

#include "common/wire/attrs.h"
#include "regress/bench/bgpload.h"

#define PROBE_NET 0xc613 /* 198.19.0.0/16 is for the routes of probe.py */

struct reading {
	struct cursor withdrawn, announced, path;
	int tag; /* from the community DAEMON_AS:tag */
};

static enum expectation expected;
static int expected_tag;
static size_t wrong;

static int32_t
due(const struct entry *p)
{
	int32_t mark = expected == EXPECT_LOSS ? p->due_after_loss : p->due;

	if (expected == EXPECT_NOTHING || mark == NOBODY)
		return NOBODY;
	return MARK(mark, expected_tag);
}

void
check_expect(enum expectation expectation, int tag)
{
	expected = expectation;
	expected_tag = tag;
	wrong = 0;
	VEC_FOREACH(p, &table.prefixes)
		wrong += p->seen != due(p);
	for (int i = 0; i < work.speakers; i++)
		speakers[i].announced = 0;
}

/* The prefixes for which the checking speaker lacks what is due. */
size_t
check_wrong(void)
{
	return wrong;
}

bool
check_all_served(void)
{
	if (expected != EXPECT_ALL)
		return true;
	for (int i = work.split ? 0 : work.feeders; i < work.speakers; i++)
		if (speakers[i].announced + speakers[i].not_due <
		    table.prefixes.count)
			return false;
	return true;
}

static int32_t
mark_of(struct reading *r)
{
	uint32_t sum = 0;

	while (r->path.left > 0) {
		get8(&r->path);
		for (int n = get8(&r->path); n > 0; n--) {
			uint32_t as = get32(&r->path);

			if (work.recording == NULL &&
			    as - FIRST_AS < (uint32_t)work.feeders)
				return MARK(as - FIRST_AS, r->tag);
			sum += as;
		}
	}
	return sum & INT32_MAX;
}

static void
note_prefixes(struct cursor c, int32_t mark)
{
	while (c.left > 0) {
		uint8_t addr[8] = { 0 }, len = get8(&c);
		struct entry *p;

		if (len > 56 || !get_bytes(&c, addr, howmany(len, 8)))
			errx(1, "the daemon sent a malformed prefix");
		p = table_find((uint64_t)load32(addr) << 32 | load32(addr + 4) |
		    len);
		if (p == NULL && load16(addr) == PROBE_NET)
			continue;
		if (p == NULL)
			errx(1,
			    "the daemon sent a prefix that nobody announced");
		wrong -= p->seen != due(p);
		p->seen = mark;
		wrong += p->seen != due(p);
	}
}

static void
read_attribute(struct reading *r, struct cursor *attrs)
{
	uint8_t flags = get8(attrs), type = get8(attrs);
	size_t len = flags & 0x10 ? get16(attrs) : get8(attrs);
	struct cursor value = get_cursor(attrs, len);

	switch (type) {
	case ATTR_AS_PATH:
		r->path = value;
		break;
	case ATTR_COMMUNITIES:
		while (value.left > 0) {
			uint32_t community = get32(&value);

			if (community >> 16 == DAEMON_AS)
				r->tag = community & 0xff;
		}
		break;
	case ATTR_LARGE_COMMUNITIES:
		if (work.control_as != 0)
			errx(1, "the daemon passed a control community on");
		break;
	case ATTR_MP_REACH:
		get_span(&value, 3);
		get_span(&value, get8(&value) + 1);
		r->announced = value;
		break;
	case ATTR_MP_UNREACH:
		get_span(&value, 3);
		r->withdrawn = value;
		break;
	}
}

/* False for an UPDATE without prefixes, such as End-of-RIB. */
bool
check_update(struct speaker *s, struct span body)
{
	bool checks = s == &speakers[work.speakers - 1];
	struct cursor c = cursor_on(body), attrs;
	struct reading r = { 0 };

	r.withdrawn = get_cursor(&c, get16(&c));
	attrs = get_cursor(&c, get16(&c));
	r.announced = c;
	while ((checks || work.af == AF_INET6) && attrs.left > 0)
		read_attribute(&r, &attrs);
	if (attrs.overrun)
		errx(1, "the daemon sent a malformed UPDATE");
	if (checks) {
		note_prefixes(r.withdrawn, NOBODY);
		note_prefixes(r.announced, mark_of(&r));
	}
	for (c = r.announced; c.left > 0; s->announced++) {
		int len = get8(&c);

		get_span(&c, howmany(len, 8));
	}
	return r.withdrawn.left > 0 || r.announced.left > 0;
}
