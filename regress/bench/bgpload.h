/*
 * bgpload: many BGP speakers in one process, to time any daemon from outside.
 *
 * Speaker i has AS 100000+i and the i-th address after the base. The first
 * ones feed a table, and the rest only listen. The last one checks the route
 * to every prefix, and the others count what they are sent.
 */
#pragma once

#include "common/buf.h"
#include "common/vec.h"

#define FIRST_AS  100000
#define DAEMON_AS 65000
#define NOBODY	  (-1)

struct work {
	int feeders, speakers;
	size_t prefixes;
	uint64_t seed;
	int af;
	size_t addr_len;
	uint8_t daemon[16], base[16];
	uint8_t nexthop[16]; /* in place of each feeder's address */
	bool has_nexthop;
	int nexthops;	     /* this many, counting up from `nexthop` */
	bool split;	     /* each feeder has prefixes of its own */
	uint32_t control_as; /* control_as:0:AS keeps a route from that AS */
	const char *recording;
};

/*
 * A mark stands for a route. In a generated table it is the number of the
 * feeder, with the daemon's tag above it. In a recording it is the sum of the
 * AS path. NOBODY is no route.
 */
#define MARK(feeder, tag) ((int32_t)((tag) << 16 | (feeder)))

struct entry {
	uint64_t key; /* 56 bits of address, then the length */
	uint32_t group;
	int32_t due, due_after_loss, seen;
};

/* Prefixes that share their attributes. */
struct group {
	uint32_t first, count;
};

struct table {
	VEC(struct entry) prefixes;
	VEC(struct group) groups;
};

struct speaker {
	int fd;
	bool up;
	uint8_t addr[16];
	struct buf in, out;
	size_t sent;
	size_t announced, not_due;
};

extern struct work work;
extern struct table table;
extern struct speaker *speakers;

/* SplitMix64. */
static inline uint64_t
mix(uint64_t x)
{
	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
	x = (x ^ x >> 27) * 0x94d049bb133111eb;
	return x ^ x >> 31;
}

static inline uint64_t
draw(uint64_t *state)
{
	return mix(*state += 0x9e3779b97f4a7c15);
}

static inline int
key_length(uint64_t key)
{
	return key & 0xff;
}

static inline void
key_address(uint64_t key, uint8_t addr[16])
{
	memset(addr, 0, 16);
	store32(addr, key >> 32);
	store32(addr + 4, key & 0xffffff00);
}

/* table.c */
void table_generate(void);
void table_reserve(size_t prefixes);
bool table_add(struct entry);
struct entry *table_find(uint64_t key);
int table_owner(size_t group);
int table_shunned(size_t group);
void table_list(void);

/* feed.c */
void feed_generate(int feeder);
void feed_withdrawals(struct buf *);
void feed_read_recording(void);

/* check.c */
enum expectation { EXPECT_ALL, EXPECT_LOSS, EXPECT_NOTHING };

void check_expect(enum expectation, int tag);
bool check_update(struct speaker *, struct span body);
size_t check_wrong(void);
bool check_all_served(void);

/* speaker.c */
void speaker_connect(struct speaker *);
bool speaker_pump(bool feed);
void speaker_keepalives(uint64_t interval_ms);

/* kernel.c */
double kernel_time(bool add);
