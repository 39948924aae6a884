#include <string.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/session/bgp/deferral.h"
#include "bgpd/session/bgp/neighbor_table.h"
#include "bgpd/session/bgp/saved_state.h"
#include "bgpd/session/rtr/rtr_client.h"

static bool review(void *);

static struct task reviewer = { .run = review };
static enum deferral_cause cause;
static bool is_waiting;
static size_t awaited_count;
static uint64_t deadline;
static struct event *timer;

static void
stop_waiting(void)
{
	is_waiting = false;
	event_del(timer);
	channel_send(rde_link_channel(), MSG_WAIT_OVER, 0, NULL, 0);
}

/* It is a task, so that it sees all the flags that one event sets. */
static bool
review(void *arg UNUSED)
{
	if (is_waiting && awaited_count == 0)
		stop_waiting();
	return false;
}

static void
on_deadline(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	for (struct neighbor *n = neighbor_table_first(); n != NULL;
	     n = neighbor_table_next(n)) {
		if (!n->awaited)
			continue;
		log_warn("no longer waiting for the routes of %s",
		    neighbor_label(n).s);
		deferral_await(&n->awaited, false);
		saved_state_review(n);
	}
	rtr_client_stop_awaiting();
	stop_waiting();
}

void
deferral_begin(enum deferral_cause why)
{
	uint32_t seconds = neighbor_table_config()->global.selection_deferral;

	if (cause != DEFERRAL_RESTART)
		cause = why;
	if (timer == NULL)
		timer = loop_event(-1, 0, on_deadline, NULL);
	is_waiting = true;
	deadline = clock_ms() + 1000UL * seconds;
	loop_after(timer, 1000UL * seconds);
	log_info("waiting up to %u seconds for the neighbors' routes", seconds);
	task_wake(&reviewer);
}

void
deferral_await(bool *flag, bool awaited)
{
	awaited_count += (size_t)awaited - *flag;
	*flag = awaited;
	if (is_waiting && awaited_count == 0)
		task_wake(&reviewer);
}

void
deferral_end(void)
{
	cause = DEFERRAL_NONE;
}

bool
deferral_is_restart(void)
{
	return cause == DEFERRAL_RESTART;
}

static void
name(struct ctl_deferral *d, const struct neighbor_key *key, const char *descr,
    struct ctl_awaited awaited)
{
	size_t n = d->neighbors + d->caches;

	*(awaited.is_cache ? &d->caches : &d->neighbors) += 1;
	if (n >= AWAITED_NAMES_MAX)
		return;
	awaited.address = key->prefix;
	strlcpy(awaited.interface, key->interface, sizeof(awaited.interface));
	strlcpy(awaited.descr, descr, sizeof(awaited.descr));
	d->first[n] = awaited;
}

void
deferral_describe(struct ctl_deferral *d)
{
	struct ctl_rtr cache;

	/* Between a crash and the next RDE, the wait has yet to begin. */
	*d = (struct ctl_deferral){ .cause = cause };
	if (cause == DEFERRAL_NONE && !rde_link_is_open())
		d->cause = DEFERRAL_RECOVERY;
	if (!is_waiting)
		return;
	d->seconds_left = seconds_until(deadline, clock_ms());
	for (size_t i = 0; rtr_client_describe(&i, &cache);)
		if (cache.is_awaited)
			name(d,
			    &(struct neighbor_key){
				.prefix = prefix_of_host(&cache.remote) },
			    cache.descr,
			    (struct ctl_awaited){ .is_cache = true,
				.is_connected = cache.state >
				    RTR_STATE_CONNECTING });
	for (struct neighbor *n = neighbor_table_first(); n != NULL;
	     n = neighbor_table_next(n))
		if (n->awaited)
			name(d, &n->key, n->conf.descr,
			    (struct ctl_awaited){
				.is_connected = n->session.id != 0 });
}
