/*
 * The kernel and the firewall are left as they are, while the parent forgets
 * the routes and next hops that the dead RDE had sent. The new RDE sends them
 * again. When it has finished, only the differences are written.
 */
#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"
#include "bgpd/parent/kernel/interface.h"
#include "bgpd/parent/kernel/kernel_events.h"
#include "bgpd/parent/mrt/mrt_schedule.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/graceful_restart.h"
#include "bgpd/parent/reload/reload.h"
#include "bgpd/parent/reload/respawn.h"
#include "bgpd/parent/reload/status.h"

/* The counts of crashes start again if the children have run for this long. */
#define STABLE_MS 60000

/* The daemon stops after more crashes than this with no stable run between. */
#define CRASHES_MAX 30

/* The daemon stops after more crashes than this with no completed recovery. */
#define FAILURES_MAX 5

/*
 * There is no delay after a first crash. The delay after a second one is this
 * long, and then it doubles.
 */
#define PAUSE_FIRST_MS 100U

#define PAUSE_MAX_MS 3200U

static struct event *pause_timer;
static uint64_t started_at;
static unsigned int crashes;
static unsigned int failures;
static unsigned int pause_ms;
static enum start_kind next_start;

static void
on_pause_over(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	if (children_are_stopping())
		return;
	started_at = clock_ms();
	children_replace();
	if (next_start == START_GRACEFUL)
		interface_send_all();
	reload_restore(next_start);
}

static bool
give_up(void)
{
	graceful_restart_after_crash();
	children_stop(false);
	return false;
}

bool
respawn_begin(bool sessions_are_lost)
{
	if (reload_session_config() == NULL)
		return give_up();
	if (clock_ms() - started_at > STABLE_MS)
		crashes = failures = pause_ms = 0;
	if (++crashes > CRASHES_MAX || ++failures > FAILURES_MAX) {
		log_error("giving up after %u crashes in a row", crashes);
		return give_up();
	}

	status_count_crash(sessions_are_lost);
	next_start = graceful_restart_begin_deferral(sessions_are_lost);
	log_warn("starting %s again in %u ms; the kernel keeps its routes",
	    sessions_are_lost ? "both engines" : "the route decision engine",
	    pause_ms);

	kernel_events_forget();
	reload_interrupt(sessions_are_lost);
	if (sessions_are_lost)
		mrt_schedule_end_logs();
	if (pause_timer == NULL)
		pause_timer = loop_event(-1, 0, on_pause_over, NULL);
	loop_after(pause_timer, pause_ms);
	pause_ms = MIN(MAX(2 * pause_ms, PAUSE_FIRST_MS), PAUSE_MAX_MS);
	return true;
}

bool
respawn_on_restart_over(struct imsg *msg, void *arg UNUSED)
{
	if (!cursor_done(&msg->body) || !graceful_restart_end_deferral())
		return false;
	failures = 0;
	return true;
}
