/*
 * The process's one event loop, and tasks. A task is long work that is done in
 * slices of a few milliseconds, so that descriptors and timers are served in
 * between and no session's hold timer runs out.
 */
#pragma once

#include <event2/event.h>

#include "common/base.h"

/* Returns the libevent base, which is created at the first call. */
struct event_base *loop_base(void);

/* Runs the loop until loop_stop() is called or no event is left. */
void loop_run(void);

void loop_stop(void);

/*
 * Calls libevent's event_new() on this loop, and ends the process if that
 * fails. The caller frees the event.
 */
struct event *loop_event(int fd, short what, event_callback_fn, void *arg);

/*
 * Schedules an event in `ms` milliseconds. The time counts from this call,
 * however long the loop has been busy.
 */
void loop_after(struct event *, uint64_t ms);

/*
 * Stops the loop in `ms` milliseconds. The caller owns the timer that is
 * returned, and can free it to cancel the stop.
 */
struct event *loop_stop_after(uint64_t ms);

struct task {
	/*
	 * Works until task_should_yield() is true or the work is done, and
	 * returns true if work is left.
	 */
	bool (*run)(void *arg);

	void *arg;
	struct event *event; /* created by task_wake() */
};

/* Runs the task soon, and then repeatedly until it has no work left. */
void task_wake(struct task *);

/*
 * Stops a task and frees its event. A task may cancel itself, but its `run`
 * function must then return false.
 */
void task_cancel(struct task *);

/*
 * Returns true if the current call of a task's `run` function has used up its
 * time. It reads the clock only once in many calls, so it is cheap enough to
 * call for every item of work.
 */
bool task_should_yield(void);

/*
 * Makes task_should_yield() read the clock one call sooner. If one item of a
 * task's work has an inner loop, call this for each step that costs as much as
 * an ordinary item.
 */
void task_count_item(void);
