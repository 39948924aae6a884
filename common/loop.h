/*
 * The process's one event loop, and tasks: long work done in short slices,
 * with descriptors and timers served in between.
 */
#pragma once

#include <event2/event.h>

#include "common/base.h"

struct event_base *loop_base(void);
void loop_run(void);
void loop_stop(void);

/* libevent's event_new() on this loop; it does not fail. */
struct event *loop_event(int fd, short what, event_callback_fn, void *arg);

/* The time counts from this call, however long the loop has been busy. */
void loop_after(struct event *, uint64_t ms);

/* The timer is the caller's, who may free it to call this off. */
struct event *loop_stop_after(uint64_t ms);

struct task {
	/* Does one slice and says whether work is left. */
	bool (*run)(void *arg);
	void *arg;
	struct event *event;
};

/* Runs the task soon, and again until it has nothing left. */
void task_wake(struct task *);

/* Stops it and frees its event. Its own slice may, if it then returns false. */
void task_cancel(struct task *);

/* Has the running slice had its time? Cheap enough to ask for every item. */
bool task_should_yield(void);

/* For work within an item that costs as much as one. */
void task_count_item(void);
