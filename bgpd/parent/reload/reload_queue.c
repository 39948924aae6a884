/*
 * All requests for one kind of job that arrive while another job runs are
 * served together. So the queue is never longer than the number of kinds.
 */
#include <sys/queue.h>

#include "common/loop.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/reload_queue.h"

struct waiter {
	LIST_ENTRY(waiter) entry;
	struct client *client;

	/*
	 * The queued job that the client waits for, or NULL once that job has
	 * begun.
	 */
	const struct reload_job *job;
};

static bool begin_next(void *);

static LIST_HEAD(, waiter) waiters = LIST_HEAD_INITIALIZER(waiters);
static struct task queue_task = { .run = begin_next };
static VEC(struct reload_job *) queue;

/* No job may begin. This is true at first, until the daemon has started. */
static bool busy = true;

/*
 * The job in progress. It is NULL when idle, at the daemon's start and during
 * crash recovery.
 */
static struct reload_job *running;

static void
leave_queue(struct reload_job *job)
{
	size_t kept = 0;

	VEC_FOREACH(t, &queue)
		if (*t != job)
			queue.items[kept++] = *t;
	queue.count = kept;
	job->is_queued = false;
}

static bool
begin_next(void *arg UNUSED)
{
	struct reload_job *job;
	struct waiter *w;

	if (busy || queue.count == 0 || children_are_stopping())
		return false;
	running = job = queue.items[0];
	leave_queue(job);
	LIST_FOREACH(w, &waiters, entry)
		if (w->job == job)
			w->job = NULL;
	busy = true;
	job->begin();
	return !busy;
}

static void
release_waiter(void *state)
{
	struct waiter *w = state;

	LIST_REMOVE(w, entry);
	free(w);
}

void
reload_queue_add(struct reload_job *job, struct client *client)
{
	static const struct client_job client_job = {
		.release = release_waiter
	};

	if (client != NULL) {
		struct waiter *w = xcalloc(1, sizeof(*w));

		w->client = client;
		w->job = job;
		LIST_INSERT_HEAD(&waiters, w, entry);
		client_start(client, &client_job, w);
	}
	if (job->moves_to_back)
		leave_queue(job);
	if (!job->is_queued)
		VEC_PUSH(&queue, job);
	job->is_queued = true;
	task_wake(&queue_task);
}

void
reload_queue_send(enum control_type type, struct span record)
{
	struct waiter *w;

	LIST_FOREACH(w, &waiters, entry)
		if (w->job == NULL)
			channel_send(client_channel(w->client), type, 0,
			    record.data, record.len);
}

void
reload_queue_finish(bool ok, struct span text)
{
	struct waiter *w, *next;

	LIST_FOREACH_SAFE(w, &waiters, entry, next)
		if (w->job == NULL)
			client_finish(w->client, ok, text);
	busy = false;
	running = NULL;
	task_wake(&queue_task);
}

void
reload_queue_preempt(void)
{
	struct waiter *w;

	busy = true;
	if (running == NULL)
		return;
	LIST_FOREACH(w, &waiters, entry)
		if (w->job == NULL)
			w->job = running;
	leave_queue(running);
	VEC_PUSH(&queue, running);
	memmove(queue.items + 1, queue.items,
	    (queue.count - 1) * sizeof(void *));
	queue.items[0] = running;
	running->is_queued = true;
	running = NULL;
}
