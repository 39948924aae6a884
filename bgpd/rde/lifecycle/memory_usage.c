#include "bgpd/rde/attr/source_bytes.h"
#include "bgpd/rde/lifecycle/memory_usage.h"
#include "bgpd/rde/rpki/rpki.h"

/*
 * A path costs about this many bytes, with its share of a RIB entry, an
 * Adj-RIB-Out and the parent's copy of the route.
 */
#define PATH_BYTES 64

/* An RPKI record costs about this many bytes, with its slot in the index. */
#define RECORD_BYTES 48

/*
 * Each neighbor's and RPKI cache's `growth` is halved whenever their combined
 * memory use has grown by its total divided by this number.
 */
#define HALF_LIFE_PART 32

/*
 * The combined memory use must grow by at least this many bytes for each
 * halving of the accounts' `growth`.
 */
#define HALF_LIFE_MIN (64 * 1024UL)

/*
 * A neighbor or RPKI cache that uses more than this, and more than all others
 * together, is blamed for a memory shortage even if it has stopped growing. The
 * size is that of several full tables.
 */
#define EXCESSIVE_BYTES (UINT64_C(1) << 30)

/*
 * Holds the peak memory use and the recent growth of one neighbor or RPKI cache
 * (a "consumer"), both in bytes.
 */
struct account {
	/* This is the peer's `serial`, which unlike its id is never reused. */
	uint64_t serial;

	uint64_t peak;
	uint64_t growth;
};

static struct account accounts[USAGE_FIRST_CACHE + RTR_CACHES_MAX];
static uint64_t half_life = HALF_LIFE_MIN, growth_since_aging;

uint64_t
memory_usage_records(uint32_t consumer)
{
	if (consumer >= USAGE_FIRST_CACHE)
		return rpki_cache_record_count(consumer - USAGE_FIRST_CACHE);
	return peers[consumer]->stats.received;
}

uint64_t
memory_usage_bytes(uint32_t consumer)
{
	if (consumer >= USAGE_FIRST_CACHE)
		return memory_usage_records(consumer) * RECORD_BYTES;
	return memory_usage_records(consumer) * PATH_BYTES +
	    source_bytes[consumer];
}

/*
 * Returns the consumer after this one: the sessions come first, and then the
 * RPKI caches. The iteration starts from 0, and ends when 0 is returned.
 */
static uint32_t
next_consumer(uint32_t consumer)
{
	const struct peer *peer;

	if (consumer >= USAGE_FIRST_CACHE)
		return (consumer + 1) % nitems(accounts);
	peer = consumer == 0 ? LIST_FIRST(&live_peers) :
			       LIST_NEXT(peers[consumer], link);
	return peer != NULL ? peer->id : USAGE_FIRST_CACHE;
}

#define CONSUMER_FOREACH(c) for (uint32_t c = 0; ((c) = next_consumer(c)) != 0;)

/*
 * Returns the account of a neighbor or RPKI cache. The account is reset first
 * if it belonged to an earlier peer with the same id.
 */
static struct account *
account_of(uint32_t consumer)
{
	struct account *a = &accounts[consumer];

	if (consumer < USAGE_FIRST_CACHE &&
	    a->serial != peers[consumer]->serial) {
		*a = (struct account){ .serial = peers[consumer]->serial };
		source_bytes[consumer] = 0;
	}
	return a;
}

/*
 * Halves every account's `growth` once for each `half_life` bytes in
 * `growth_since_aging`, and then computes the next `half_life`.
 */
static void
age_growth(void)
{
	uint64_t halvings = MIN(growth_since_aging / half_life, 63), total = 0;

	growth_since_aging %= half_life;
	CONSUMER_FOREACH(c)
	{
		account_of(c)->growth >>= halvings;
		total += memory_usage_bytes(c) + sizeof(struct peer);
	}
	half_life = MAX(total / HALF_LIFE_PART, HALF_LIFE_MIN);
}

uint64_t
memory_usage_update(uint32_t consumer)
{
	struct account *a = account_of(consumer);
	uint64_t bytes = memory_usage_bytes(consumer), growth;

	if (bytes <= a->peak)
		return 0;
	growth = bytes - a->peak;
	a->peak = bytes;
	if ((growth_since_aging += growth) >= half_life)
		age_growth();
	a->growth += growth;
	return growth;
}

uint32_t
memory_usage_suspect(void)
{
	uint64_t total = 0, most_growth = 0, most_bytes = 0;
	uint32_t fastest = 0, largest = 0;

	CONSUMER_FOREACH(c)
	{
		const struct account *a = account_of(c);
		uint64_t bytes = MIN(memory_usage_bytes(c), a->peak);

		total += bytes;
		if (MIN(a->growth, bytes) > most_growth) {
			most_growth = MIN(a->growth, bytes);
			fastest = c;
		}
		if (bytes > most_bytes) {
			most_bytes = bytes;
			largest = c;
		}
	}
	return most_bytes > MAX(total / 2, EXCESSIVE_BYTES) ? largest : fastest;
}

void
memory_usage_forget(uint32_t consumer)
{
	accounts[consumer].peak = accounts[consumer].growth = 0;
}
