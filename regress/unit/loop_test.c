/* When timers fire. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/clock.h"
#include "common/loop.h"

#define WORK_MS 100
#define REST_MS 100

/* libevent may use a clock that ticks this coarsely. */
#define TICK_MS 10

static uint64_t set_at;

static void
work_then_rest(int fd UNUSED, short what UNUSED, void *timer)
{
	uint64_t began = clock_ms();

	while ((set_at = clock_ms()) < began + WORK_MS)
		continue;
	*(struct event **)timer = loop_stop_after(REST_MS);
}

static void
a_timer_set_after_long_work_runs_its_full_time(void **state UNUSED)
{
	struct event *rest, *work = loop_event(-1, 0, work_then_rest, &rest);

	loop_after(work, 0);
	loop_run();
	assert_true(clock_ms() - set_at >= REST_MS - 2 * TICK_MS);
	event_free(work);
	event_free(rest);
}

int
main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
		    a_timer_set_after_long_work_runs_its_full_time),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
