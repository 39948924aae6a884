#include "common/clock.h"
#include "bgpd/rde/export/mrai.h"
#include "bgpd/rde/rib/adjout_entry.h"

/* Section 10: a timer runs for this share of its time, or more. */
#define JITTER_FLOOR 0.75

static uint64_t
between(double least, double most)
{
	return (uint64_t)(least + (most - least) * arc4random() / UINT32_MAX);
}

static bool
is_pending(const struct event *timer)
{
	return event_pending(timer, EV_TIMEOUT, NULL);
}

static void
arm(struct event *timer, uint64_t at)
{
	uint64_t now = clock_ms();

	loop_after(timer, MAX(at, now) - now);
}

/* A prefix waits for every tick, though the first may come at once. */
static void
start_tick(struct mrai *p)
{
	double ms = 1000.0 * p->group_key->options.advertisement_interval;

	p->tick_at = clock_ms() +
	    between(ms * JITTER_FLOOR / (GENERATIONS - 1) + 1,
		ms / GENERATIONS);
	arm(p->tick, p->tick_at);
}

static void
try_again(int fd UNUSED, short what UNUSED, void *arg)
{
	struct mrai *p = arg;

	if (p->waiting.count == 0)
		return;
	bitmap_add(&p->subscriber->dirty, &p->waiting);
	bitmap_free(&p->waiting);
	task_wake(&p->subscriber->task);
}

static bool
remembers_any(const struct mrai *p)
{
	for (size_t i = 0; i < GENERATIONS; i++)
		if (p->recent[i].pages.count > 0)
			return true;
	return false;
}

static void
on_tick(int fd, short what, void *arg)
{
	struct mrai *p = arg;

	prefix_map_discard(&p->recent[GENERATIONS - 1]);
	memmove(p->recent + 1, p->recent,
	    sizeof(p->recent) - sizeof(*p->recent));
	p->recent[0] = (struct prefix_map){ .table = p->group_key->table };
	if (remembers_any(p))
		start_tick(p);
	else
		p->first_pass_until = 0;
	try_again(fd, what, p);
	task_wake(&p->subscriber->task); /* it may be time to merge */
}

/* A timer goes on where the other's is, unless its interval is now shorter. */
static void
take_over_timers(struct mrai *p, const struct mrai *from)
{
	const struct update_group_key *group_key = p->group_key;
	uint64_t now = clock_ms();

	if (remembers_any(p) && !is_pending(p->tick)) {
		p->tick_at = MIN(from->tick_at,
		    now +
			1000UL * group_key->options.advertisement_interval /
			    GENERATIONS);
		arm(p->tick, p->tick_at);
	}
	if (is_pending(from->origination) && !is_pending(p->origination)) {
		p->origination_at = MIN(from->origination_at,
		    now + 1000UL * group_key->options.origination_interval);
		arm(p->origination, p->origination_at);
	}
	p->originating |= from->originating;
}

void
mrai_init(struct mrai *p, const struct update_group_key *group_key,
    struct rib_subscriber *subscriber, const struct mrai *from)
{
	*p = (struct mrai){ group_key, .subscriber = subscriber };
	if (from != NULL)
		bitmap_add(&subscriber->dirty, &from->waiting);
	if (!mrai_is_on(p))
		return;
	p->tick = loop_event(-1, 0, on_tick, p);
	p->origination = loop_event(-1, 0, try_again, p);
	for (size_t i = 0; i < GENERATIONS; i++)
		p->recent[i].table = group_key->table;
	if (from == NULL || !mrai_is_on(from))
		return;
	for (size_t i = 0;
	     group_key->options.advertisement_interval != 0 && i < GENERATIONS;
	     i++)
		prefix_map_copy(&p->recent[i], &from->recent[i]);
	if (remembers_any(p))
		p->first_pass_until = from->first_pass_until;
	take_over_timers(p, from);
}

void
mrai_free(struct mrai *p)
{
	if (!mrai_is_on(p))
		return;
	event_free(p->tick);
	event_free(p->origination);
	bitmap_free(&p->waiting);
	for (size_t i = 0; i < GENERATIONS; i++)
		prefix_map_discard(&p->recent[i]);
}

bool
mrai_holds(struct mrai *p, uint32_t entry)
{
	for (size_t i = 0; i < GENERATIONS; i++) {
		if (prefix_map_get(&p->recent[i], entry) != 0) {
			bitmap_set(&p->waiting, entry);
			return true;
		}
	}
	bitmap_clear(&p->waiting, entry);
	return false;
}

/* A route that stands for the outcome, or 0. */
static uint32_t
attrset_of(uint32_t adjout)
{
	struct addpath_set_walk first = addpath_set_walk(0, adjout);
	struct adjout_entry o = adjout_open(addpath_set_next(&first) ?
		first.to :
		0);

	return o.usual != 0 || o.count == 0 ? o.usual : o.exceptions->attrset;
}

static bool
is_from_our_as(uint32_t attrset)
{
	return attrset != 0 &&
	    (peer_is_local(attrset_at(attrset)->source) ||
		attrset_at(attrset)->hops == 0);
}

/* A new aggregate cannot wait: what it stands for may be withdrawn already. */
static bool
is_origination(const struct mrai *p, uint32_t from, uint32_t to)
{
	uint32_t had = attrset_of(from), due = attrset_of(to);

	if (p->group_key->options.origination_interval == 0 ||
	    (had == 0 && due != 0 && attrset_at(due)->source == PEER_AGGREGATE))
		return false;
	return is_from_our_as(had) || is_from_our_as(due);
}

bool
mrai_holds_change(struct mrai *p, uint32_t entry, uint32_t from, uint32_t to)
{
	if (!is_pending(p->origination) || !is_origination(p, from, to))
		return false;
	bitmap_set(&p->waiting, entry);
	return true;
}

/* A generation holds the entry, so a prefix that is withdrawn keeps its id. */
void
mrai_note_sent(struct mrai *p, uint32_t entry, uint32_t from, uint32_t to)
{
	p->originating |= is_origination(p, from, to);
	if (p->group_key->options.advertisement_interval == 0)
		return;
	prefix_map_set(&p->recent[0], entry, to != 0 ? to : from);
	if (!is_pending(p->tick))
		start_tick(p);
}

void
mrai_idle(struct mrai *p, bool after_first_pass)
{
	double ms = 1000.0 * p->group_key->options.origination_interval;

	if (after_first_pass && remembers_any(p))
		p->first_pass_until = clock_ms() +
		    1000UL * p->group_key->options.advertisement_interval;
	if (p->originating && mrai_is_on(p)) {
		p->origination_at = clock_ms() + between(ms * JITTER_FLOOR, ms);
		arm(p->origination, p->origination_at);
	}
	p->originating = false;
}

bool
mrai_may_merge(const struct mrai *p)
{
	return p->first_pass_until == 0 || p->first_pass_until <= clock_ms();
}

void
mrai_absorb(struct mrai *p, const struct mrai *other)
{
	if (!mrai_is_on(p))
		return;
	for (size_t i = 0; i < GENERATIONS; i++)
		prefix_map_add(&p->recent[i], &other->recent[i]);
	take_over_timers(p, other);
}
