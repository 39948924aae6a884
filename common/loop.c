#include "common/clock.h"
#include "common/log.h"
#include "common/loop.h"

#define SLICE_US	     4000
#define ITEMS_BETWEEN_CLOCKS 32

static struct event_base *base;
static uint64_t slice_end;
static unsigned int slice_items;

/*
 * By default libevent counts a timer from when the loop last woke, so a timer
 * that is set after long work would fire early by the length of that work.
 */
static struct event_base *
create_base(void)
{
	struct event_config *config = event_config_new();
	struct event_base *created;

	if (config == NULL)
		return NULL;
	event_config_set_flag(config, EVENT_BASE_FLAG_NO_CACHE_TIME);
	created = event_base_new_with_config(config);
	event_config_free(config);
	return created;
}

struct event_base *
loop_base(void)
{
	if (base == NULL && (base = create_base()) == NULL)
		fatalx("cannot create the event loop");
	return base;
}

void
loop_run(void)
{
	if (event_base_dispatch(loop_base()) == -1)
		fatal("event loop");
}

void
loop_stop(void)
{
	event_base_loopbreak(loop_base());
}

struct event *
loop_event(int fd, short what, event_callback_fn callback, void *arg)
{
	struct event *ev = event_new(loop_base(), fd, what, callback, arg);

	if (ev == NULL)
		fatalx("out of memory");
	return ev;
}

void
loop_after(struct event *ev, uint64_t ms)
{
	struct timeval delay = { (time_t)(ms / 1000),
		(suseconds_t)(ms % 1000 * 1000) };

	if (event_add(ev, &delay) == -1)
		fatalx("cannot set a timer");
}

static void
on_time_to_stop(int fd UNUSED, short what UNUSED, void *arg UNUSED)
{
	loop_stop();
}

struct event *
loop_stop_after(uint64_t ms)
{
	struct event *timer = loop_event(-1, 0, on_time_to_stop, NULL);

	loop_after(timer, ms);
	return timer;
}

static void
run_slice(int fd UNUSED, short what UNUSED, void *arg)
{
	struct task *task = arg;

	slice_end = clock_us() + SLICE_US;
	slice_items = 0;
	if (task->run(task->arg))
		task_wake(task);
}

/*
 * The task is run by a timer of zero length, which fires only after the next
 * poll. Descriptors are therefore served between two calls of task->run().
 */
void
task_wake(struct task *task)
{
	if (task->event == NULL)
		task->event = loop_event(-1, 0, run_slice, task);
	if (!event_pending(task->event, EV_TIMEOUT, NULL))
		loop_after(task->event, 0);
}

void
task_cancel(struct task *task)
{
	if (task->event != NULL)
		event_free(task->event);
	task->event = NULL;
}

void
task_count_item(void)
{
	slice_items++;
}

bool
task_should_yield(void)
{
	if (++slice_items < ITEMS_BETWEEN_CLOCKS)
		return false;
	if (clock_us() >= slice_end)
		return true;
	slice_items = 0;
	return false;
}
