#include "bgpd/rde/outcome.h"
#include "bgpd/rde/pacer.h"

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

/* A prefix waits for all ticks, but perhaps for none of the first one's time.
 */
static void
start_tick(struct pacer *p)
{
	double ms = 1000.0 * p->profile->advertisement_interval;

	loop_after(p->tick,
	    between(ms * JITTER_FLOOR / (GENERATIONS - 1) + 1,
		ms / GENERATIONS));
}

static void
try_again(int fd UNUSED, short what UNUSED, void *arg)
{
	struct pacer *p = arg;

	if (p->waiting.count == 0)
		return;
	marks_add(&p->watcher->dirty, &p->waiting);
	marks_free(&p->waiting);
	task_wake(&p->watcher->task);
}

static bool
remembers_any(const struct pacer *p)
{
	for (size_t i = 0; i < GENERATIONS; i++)
		if (p->recent[i].pages.count > 0)
			return true;
	return false;
}

static void
on_tick(int fd, short what, void *arg)
{
	struct pacer *p = arg;

	ledger_discard(&p->recent[GENERATIONS - 1]);
	memmove(p->recent + 1, p->recent,
	    sizeof(p->recent) - sizeof(*p->recent));
	p->recent[0] = (struct ledger){ .table = p->profile->table };
	if (remembers_any(p))
		start_tick(p);
	try_again(fd, what, p);
}

static void
start_origination(struct pacer *p)
{
	double ms = 1000.0 * p->profile->origination_interval;

	loop_after(p->origination, between(ms * JITTER_FLOOR, ms));
}

void
pacer_init(struct pacer *p, const struct profile *profile,
    struct watcher *watcher, const struct pacer *from)
{
	*p = (struct pacer){ profile, watcher };
	if (from != NULL)
		marks_add(&watcher->dirty, &from->waiting);
	if (!pacer_is_on(p))
		return;
	p->tick = loop_event(-1, 0, on_tick, p);
	p->origination = loop_event(-1, 0, try_again, p);
	for (size_t i = 0; i < GENERATIONS; i++)
		p->recent[i].table = profile->table;
	if (from == NULL || !pacer_is_on(from))
		return;
	for (size_t i = 0;
	     profile->advertisement_interval != 0 && i < GENERATIONS; i++)
		ledger_copy(&p->recent[i], &from->recent[i]);
	if (remembers_any(p))
		start_tick(p);
	if (from->originating || is_pending(from->origination))
		start_origination(p);
}

void
pacer_free(struct pacer *p)
{
	if (!pacer_is_on(p))
		return;
	event_free(p->tick);
	event_free(p->origination);
	marks_free(&p->waiting);
	for (size_t i = 0; i < GENERATIONS; i++)
		ledger_discard(&p->recent[i]);
}

bool
pacer_holds(struct pacer *p, uint32_t entry)
{
	for (size_t i = 0; i < GENERATIONS; i++) {
		if (ledger_get(&p->recent[i], entry) != 0) {
			marks_set(&p->waiting, entry);
			return true;
		}
	}
	marks_clear(&p->waiting, entry);
	return false;
}

static bool
is_from_our_as(uint32_t outcome)
{
	struct outcome o = outcome_open(outcome);
	uint32_t route = o.usual != 0 || o.count == 0 ? o.usual :
							o.exceptions->route;

	return route != 0 &&
	    (peer_is_local(route_at(route)->source) ||
		route_at(route)->hops == 0);
}

/* A generation holds the entry, so a prefix that is withdrawn keeps its id. */
bool
pacer_holds_change(struct pacer *p, uint32_t entry, uint32_t from, uint32_t to)
{
	if (p->profile->origination_interval != 0 &&
	    (is_from_our_as(from) || is_from_our_as(to))) {
		if (is_pending(p->origination)) {
			marks_set(&p->waiting, entry);
			return true;
		}
		p->originating = true;
	}
	if (p->profile->advertisement_interval != 0) {
		ledger_set(&p->recent[0], entry, to != 0 ? to : from);
		if (!is_pending(p->tick))
			start_tick(p);
	}
	return false;
}

void
pacer_rest(struct pacer *p)
{
	if (p->originating)
		start_origination(p);
	p->originating = false;
}
