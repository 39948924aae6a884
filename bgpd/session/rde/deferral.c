#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/session/rde/deferral.h"
#include "bgpd/session/rde/rde_link.h"

static bool review(void *);

static struct task reviewer = { .run = review };
static enum deferral_cause cause;
static bool is_waiting;
static size_t awaited_count;
static uint64_t deadline;
static struct event *timer;
static void (*when_expired)(void);

static void
stop_waiting(void)
{
	is_waiting = false;
	event_del(timer);
	channel_send(rde_link_channel(), MSG_DEFERRAL_WAIT_OVER, 0, NULL, 0);
}

/*
 * Ends the selection deferral's wait if no neighbor or RPKI cache is still
 * awaited. It runs as a task, after the current event, so that it sees all the
 * `awaited` flags that the event sets.
 */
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
	when_expired();
	stop_waiting();
}

void
deferral_begin(enum deferral_cause why, uint32_t seconds, void (*expired)(void))
{
	when_expired = expired;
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

bool
deferral_describe(struct ctl_deferral *d)
{
	/*
	 * Between an RDE's crash and the start of the next, the deferral has
	 * yet to begin, but its cause is reported already.
	 */
	*d = (struct ctl_deferral){ .cause = cause };
	if (cause == DEFERRAL_NONE && !rde_link_is_open())
		d->cause = DEFERRAL_RECOVERY;
	if (is_waiting)
		d->seconds_left = seconds_until(deadline, clock_ms());
	return is_waiting;
}
