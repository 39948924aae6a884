#include "common/clock.h"
#include "bgpd/rde/export/mrai.h"
#include "bgpd/rde/rib/adjout_entry.h"

/*
 * Jitter shortens a timer to no less than this share of its configured time
 * (RFC 4271 section 10).
 */
#define JITTER_FLOOR 0.75

static uint64_t
random_between(double least, double most)
{
	return (uint64_t)(least + (most - least) * arc4random() / UINT32_MAX);
}

static bool
is_pending(const struct event *timer)
{
	return event_pending(timer, EV_TIMEOUT, NULL);
}

/*
 * Starts a timer that fires at a time in clock_ms(), or at once if that is
 * past.
 */
static void
arm(struct event *timer, uint64_t at)
{
	uint64_t now = clock_ms();

	loop_after(timer, MAX(at, now) - now);
}

/*
 * Schedules the next tick. A prefix waits for MRAI_BUCKETS ticks, of which the
 * first may come at once. The length of a tick is drawn so that the whole wait
 * is between JITTER_FLOOR of the MRAI and all of it.
 */
static void
start_tick(struct mrai *mrai)
{
	double ms = 1000.0 * mrai->group_key->options.advertisement_interval;

	mrai->tick_at = clock_ms() +
	    random_between(ms * JITTER_FLOOR / (MRAI_BUCKETS - 1) + 1,
		ms / MRAI_BUCKETS);
	arm(mrai->tick, mrai->tick_at);
}

/* Marks the delayed prefixes as changed, so that export looks at them again. */
static void
retry_waiting(int fd UNUSED, short what UNUSED, void *arg)
{
	struct mrai *mrai = arg;

	if (mrai->waiting.count == 0)
		return;
	bitmap_add(&mrai->subscriber->dirty, &mrai->waiting);
	bitmap_free(&mrai->waiting);
	task_wake(&mrai->subscriber->task);
}

static bool
has_recent_prefixes(const struct mrai *mrai)
{
	for (size_t i = 0; i < MRAI_BUCKETS; i++)
		if (mrai->recent[i].pages.count > 0)
			return true;
	return false;
}

/*
 * Runs MRAI_BUCKETS times in each MRAI. It forgets the oldest bucket of
 * recently sent prefixes, and has export look at the delayed prefixes again.
 */
static void
on_tick(int fd, short what, void *arg)
{
	struct mrai *mrai = arg;

	prefix_map_discard(&mrai->recent[MRAI_BUCKETS - 1]);
	memmove(mrai->recent + 1, mrai->recent,
	    sizeof(mrai->recent) - sizeof(*mrai->recent));
	mrai->recent[0] = (struct prefix_map){
		.table = mrai->group_key->table
	};
	if (has_recent_prefixes(mrai))
		start_tick(mrai);
	else
		mrai->initial_dump_until = 0;
	retry_waiting(fd, what, mrai);

	/* The subgroup may now be able to merge with another. */
	task_wake(&mrai->subscriber->task);
}

/*
 * Starts those timers of `mrai` that are needed and not running, so that they
 * fire when the timers of `from` would. A timer fires sooner if its configured
 * interval is now shorter.
 */
static void
take_over_timers(struct mrai *mrai, const struct mrai *from)
{
	const struct update_group_key *group_key = mrai->group_key;
	uint64_t now = clock_ms();

	if (has_recent_prefixes(mrai) && !is_pending(mrai->tick)) {
		mrai->tick_at = MIN(from->tick_at,
		    now +
			1000UL * group_key->options.advertisement_interval /
			    MRAI_BUCKETS);
		arm(mrai->tick, mrai->tick_at);
	}
	if (is_pending(from->origination) && !is_pending(mrai->origination)) {
		mrai->origination_at = MIN(from->origination_at,
		    now + 1000UL * group_key->options.origination_interval);
		arm(mrai->origination, mrai->origination_at);
	}
	mrai->originating |= from->originating;
}

void
mrai_init(struct mrai *mrai, const struct update_group_key *group_key,
    struct rib_subscriber *subscriber, const struct mrai *from)
{
	*mrai = (struct mrai){ group_key, .subscriber = subscriber };
	if (from != NULL)
		bitmap_add(&subscriber->dirty, &from->waiting);
	if (!mrai_is_on(mrai))
		return;
	mrai->tick = loop_event(-1, 0, on_tick, mrai);
	mrai->origination = loop_event(-1, 0, retry_waiting, mrai);
	for (size_t i = 0; i < MRAI_BUCKETS; i++)
		mrai->recent[i].table = group_key->table;
	if (from == NULL || !mrai_is_on(from))
		return;
	for (size_t i = 0;
	     group_key->options.advertisement_interval != 0 && i < MRAI_BUCKETS;
	     i++)
		prefix_map_copy(&mrai->recent[i], &from->recent[i]);
	if (has_recent_prefixes(mrai))
		mrai->initial_dump_until = from->initial_dump_until;
	take_over_timers(mrai, from);
}

void
mrai_free(struct mrai *mrai)
{
	if (!mrai_is_on(mrai))
		return;
	event_free(mrai->tick);
	event_free(mrai->origination);
	bitmap_free(&mrai->waiting);
	for (size_t i = 0; i < MRAI_BUCKETS; i++)
		prefix_map_discard(&mrai->recent[i]);
}

bool
mrai_delays_prefix(struct mrai *mrai, uint32_t entry)
{
	for (size_t i = 0; i < MRAI_BUCKETS; i++) {
		if (prefix_map_get(&mrai->recent[i], entry) != 0) {
			bitmap_set(&mrai->waiting, entry);
			return true;
		}
	}
	bitmap_clear(&mrai->waiting, entry);
	return false;
}

/*
 * Returns one attribute set that represents an Adj-RIB-Out value, or 0 for no
 * route. Of an ADD-PATH set, only the first path is looked at.
 */
static uint32_t
attrset_of(uint32_t adjout)
{
	struct addpath_set_walk first = addpath_set_walk(0, adjout);
	struct adjout_entry o = adjout_unpack(addpath_set_next(&first) ?
		first.to :
		0);

	return o.usual != 0 || o.count == 0 ? o.usual : o.exceptions->attrset;
}

/* Returns true if the route is our own or has an empty AS_PATH. */
static bool
is_from_our_as(uint32_t attrset)
{
	return attrset != 0 &&
	    (peer_is_local(attrset_at(attrset)->source) ||
		attrset_at(attrset)->hops == 0);
}

/*
 * Returns true if the origination interval applies to a change between two
 * Adj-RIB-Out values. A new aggregate is exempt, because the more specific
 * routes that it replaces may have been withdrawn already.
 */
static bool
is_origination(const struct mrai *mrai, uint32_t from, uint32_t to)
{
	uint32_t before = attrset_of(from), after = attrset_of(to);

	if (mrai->group_key->options.origination_interval == 0 ||
	    (before == 0 && after != 0 &&
		attrset_at(after)->source == PEER_AGGREGATE))
		return false;
	return is_from_our_as(before) || is_from_our_as(after);
}

bool
mrai_delays_origination(struct mrai *mrai, uint32_t entry, uint32_t from,
    uint32_t to)
{
	if (!is_pending(mrai->origination) || !is_origination(mrai, from, to))
		return false;
	bitmap_set(&mrai->waiting, entry);
	return true;
}

/*
 * The prefix goes into the youngest of the `recent` maps, which holds a
 * reference to its RIB entry. A withdrawn prefix thus keeps its id until its
 * MRAI ends.
 */
void
mrai_note_sent(struct mrai *mrai, uint32_t entry, uint32_t from, uint32_t to)
{
	mrai->originating |= is_origination(mrai, from, to);
	if (mrai->group_key->options.advertisement_interval == 0)
		return;
	prefix_map_set(&mrai->recent[0], entry, to != 0 ? to : from);
	if (!is_pending(mrai->tick))
		start_tick(mrai);
}

void
mrai_end_initial_dump(struct mrai *mrai)
{
	if (has_recent_prefixes(mrai))
		mrai->initial_dump_until = clock_ms() +
		    1000UL * mrai->group_key->options.advertisement_interval;
}

void
mrai_idle(struct mrai *mrai)
{
	double ms = 1000.0 * mrai->group_key->options.origination_interval;

	if (mrai->originating && mrai_is_on(mrai)) {
		mrai->origination_at = clock_ms() +
		    random_between(ms * JITTER_FLOOR, ms);
		arm(mrai->origination, mrai->origination_at);
	}
	mrai->originating = false;
}

bool
mrai_may_merge(const struct mrai *mrai)
{
	return mrai->initial_dump_until == 0 ||
	    mrai->initial_dump_until <= clock_ms();
}

void
mrai_merge(struct mrai *mrai, const struct mrai *other)
{
	if (!mrai_is_on(mrai))
		return;
	for (size_t i = 0; i < MRAI_BUCKETS; i++)
		prefix_map_add(&mrai->recent[i], &other->recent[i]);
	take_over_timers(mrai, other);
}
