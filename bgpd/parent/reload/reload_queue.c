/*
 * One turn runs at a time. All who ask for the same kind meanwhile are served
 * together by a later one, so the queue is no longer than there are kinds.
 */
#include <sys/queue.h>

#include "common/loop.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/reload_queue.h"

struct waiter {
	LIST_ENTRY(waiter) entry;
	struct client *client;
	const struct turn *turn; /* NULL once that has begun */
};

static bool begin_next(void *);

static LIST_HEAD(, waiter) waiters = LIST_HEAD_INITIALIZER(waiters);
static struct task usher = { .run = begin_next };
static VEC(struct turn *) queue;
static bool busy = true;     /* the first turn is the daemon's start */
static struct turn *present; /* NULL for the start, or other such work */

static void
leave_queue(struct turn *turn)
{
	size_t kept = 0;

	VEC_FOREACH(t, &queue)
		if (*t != turn)
			queue.items[kept++] = *t;
	queue.count = kept;
	turn->is_queued = false;
}

static bool
begin_next(void *arg UNUSED)
{
	struct turn *turn;
	struct waiter *w;

	if (busy || queue.count == 0 || children_are_stopping())
		return false;
	present = turn = queue.items[0];
	leave_queue(turn);
	LIST_FOREACH(w, &waiters, entry)
		if (w->turn == turn)
			w->turn = NULL;
	busy = true;
	turn->begin();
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
turn_request(struct turn *turn, struct client *client)
{
	static const struct client_job job = { .release = release_waiter };

	if (client != NULL) {
		struct waiter *w = xcalloc(1, sizeof(*w));

		w->client = client;
		w->turn = turn;
		LIST_INSERT_HEAD(&waiters, w, entry);
		client_start(client, &job, w);
	}
	if (turn->goes_last)
		leave_queue(turn);
	if (!turn->is_queued)
		VEC_PUSH(&queue, turn);
	turn->is_queued = true;
	task_wake(&usher);
}

void
turn_send(enum control_type type, struct span record)
{
	struct waiter *w;

	LIST_FOREACH(w, &waiters, entry)
		if (w->turn == NULL)
			channel_send(client_channel(w->client), type, 0,
			    record.data, record.len);
}

void
turn_end(bool ok, struct span text)
{
	struct waiter *w, *next;

	LIST_FOREACH_SAFE(w, &waiters, entry, next)
		if (w->turn == NULL)
			client_finish(w->client, ok, text);
	busy = false;
	present = NULL;
	task_wake(&usher);
}

void
turn_preempt(void)
{
	struct waiter *w;

	busy = true;
	if (present == NULL)
		return;
	LIST_FOREACH(w, &waiters, entry)
		if (w->turn == NULL)
			w->turn = present;
	leave_queue(present);
	VEC_PUSH(&queue, present);
	memmove(queue.items + 1, queue.items,
	    (queue.count - 1) * sizeof(void *));
	queue.items[0] = present;
	present->is_queued = true;
	present = NULL;
}
