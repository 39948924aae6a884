#include "common/clock.h"
#include "common/reserve.h"
#include "common/text.h"
#include "bgpd/ipc/memory.h"
#include "bgpd/rde/attr/nexthop.h"
#include "bgpd/rde/context.h"
#include "bgpd/rde/lifecycle/memory_shortage.h"
#include "bgpd/rde/lifecycle/memory_usage.h"
#include "bgpd/rde/rib/adjout_entry.h"
#include "bgpd/rde/rib/diag_attr.h"
#include "bgpd/rde/rpki/rpki.h"

/*
 * The parent is asked again how much memory is left when the tables have grown
 * by a sixteenth of its last answer, but never after fewer bytes than this.
 */
#define STEP_MIN (UINT64_C(256) << 10)

/*
 * The parent is asked again how much memory is left when the tables have grown
 * by this many bytes, at the latest.
 */
#define STEP_MAX (UINT64_C(16) << 20)

/*
 * Each time the tables grow by this many bytes, the session engine is told
 * which neighbor or RPKI cache would be blamed for a shortage. It needs to know
 * that if the RDE dies for lack of memory.
 */
#define SUSPECT_STEP (UINT64_C(1) << 20)

/*
 * More paths than this count as a shortage. Path ids run out at twice as many.
 */
#define PATHS_MAX (1U << 31)

/*
 * More next hops than this count as a shortage, because the parent keeps a next
 * hop's id in 24 bits.
 */
#define NEXTHOPS_MAX 15000000

/*
 * Holds the recent growth in the memory use of all neighbors and RPKI caches,
 * in bytes. The count starts again from zero when a session is ended to free
 * memory, and after MEMORY_RECENT_MS unless memory is short.
 */
static struct recent {
	uint64_t since; /* in clock_ms() */
	uint64_t growth;

	/*
	 * If a session was ended at `since` to free memory, this is how much
	 * its neighbor or RPKI cache was using. Otherwise it is 0.
	 */
	uint64_t shed_bytes;

	bool is_short;
} recent;

/* This many bytes of memory were left, by the parent's last report. */
static uint64_t room;

static uint64_t growth_since_query, growth_since_suspect;
static bool awaits_answer;

static void
expire_recent(void)
{
	uint64_t now = clock_ms();

	if (!recent.is_short && now - recent.since > MEMORY_RECENT_MS)
		recent = (struct recent){ .since = now };
}

/*
 * Sends MSG_MEMORY_SUSPECT or MSG_MEMORY_SHED to the session engine. `limit`
 * names the limit that was reached, for the log.
 */
static void
send_consumer(uint16_t type, uint32_t consumer, const char *limit)
{
	struct msg_consumer m;

	memset(&m, 0, sizeof(m));
	m.bytes = memory_usage_bytes(consumer);
	m.records = memory_usage_records(consumer);
	m.is_cache = consumer >= USAGE_FIRST_CACHE;
	m.id = m.is_cache ? consumer - USAGE_FIRST_CACHE : consumer;
	if (!m.is_cache)
		m.remote = peers[consumer]->session.remote;
	strlcpy(m.limit, limit, sizeof(m.limit));
	channel_send(rde.sessions, type, 0, &m, sizeof(m));
}

/*
 * Returns the consumer to shed, or 0 for none. `margin` is the number of bytes
 * that are to stay free.
 *
 * No consumer is chosen unless the tables have grown recently, because another
 * program may have caused the shortage. The memory of a shed consumer comes
 * back slowly and not completely. So the next one is chosen only when the
 * others have grown by a quarter of the shed consumer's size.
 */
static uint32_t
choose_suspect(uint64_t margin)
{
	if (recent.growth < MAX(MAX(margin, recent.shed_bytes) / 4, STEP_MIN))
		return 0;
	return memory_usage_suspect();
}

/*
 * Has the session engine end the session of the neighbor or RPKI cache that
 * choose_suspect() blames, if any. `limit` names the limit that was reached,
 * for the log.
 */
static void
on_shortage(const char *limit, uint64_t margin)
{
	uint32_t suspect;

	expire_recent();
	recent.is_short = true;
	if ((suspect = choose_suspect(margin)) == 0)
		return;
	recent = (struct recent){ clock_ms(),
		.shed_bytes = memory_usage_bytes(suspect) };
	send_consumer(MSG_MEMORY_SHED, suspect, limit);
	memory_usage_forget(suspect);
	if (suspect >= USAGE_FIRST_CACHE)
		rpki_refuse_batch(suspect - USAGE_FIRST_CACHE);
	else
		peers[suspect]->stopped = true;
}

static void
on_reserve_low(void)
{
	on_shortage("the route decision engine's address space", 0);
}

static bool
is_short_of_ids(void)
{
	return paths.count > PATHS_MAX || nexthops.count > NEXTHOPS_MAX ||
	    intern_is_short_of_ids(&attrset_pool) ||
	    intern_is_short_of_ids(&diag_attr_pool) ||
	    intern_is_short_of_ids(&adjout_pool);
}

static void
query_parent(void)
{
	channel_send(rde.parent, MSG_MEMORY_QUERY, 0, NULL, 0);
	awaits_answer = true;
	growth_since_query = 0;
}

static void
query_parent_if_due(void)
{
	if (!awaits_answer &&
	    growth_since_query >= MIN(MAX(room / 16, STEP_MIN), STEP_MAX))
		query_parent();
}

void
memory_shortage_init(void)
{
	reserve_init(on_reserve_low);
	query_parent();
}

void
memory_shortage_note_input(uint32_t consumer)
{
	bool is_stopped = consumer < USAGE_FIRST_CACHE &&
	    peers[consumer]->stopped;
	uint64_t growth = is_stopped ? 0 : memory_usage_update(consumer);
	uint32_t suspect;

	if (growth == 0)
		return;
	expire_recent();
	recent.growth += growth;
	growth_since_query += growth;
	query_parent_if_due();
	if (memory_shortage_pauses_input())
		channel_pause(rde.sessions, true);
	if ((growth_since_suspect += growth) < SUSPECT_STEP)
		return;
	growth_since_suspect = 0;
	if ((suspect = choose_suspect(0)) != 0)
		send_consumer(MSG_MEMORY_SUSPECT, suspect, "");
	if (is_short_of_ids())
		on_shortage("the supply of record ids", 0);
}

bool
memory_shortage_pauses_input(void)
{
	return awaits_answer && growth_since_query > MAX(room / 4, STEP_MIN);
}

bool
memory_shortage_on_state(struct imsg *msg, void *arg UNUSED)
{
	bool was_paused = memory_shortage_pauses_input();
	struct msg_memory_state state;

	if (!IMSG_GET(msg, &state) || !TEXT_TERMINATED(state.limit))
		return false;
	if ((room = state.room) == 0)
		on_shortage(state.limit, state.margin);
	else
		recent.is_short = false;
	if (msg->id != 0)
		awaits_answer = false;
	query_parent_if_due();
	if (was_paused && !memory_shortage_pauses_input())
		channel_pause(rde.sessions, false);
	return true;
}
