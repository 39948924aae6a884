/*
 * Runs the jobs that change or try the configuration one at a time: reloads,
 * dry runs, confirmations and rollbacks. It also keeps the bgpctl clients that
 * wait for each job's outcome.
 */
#pragma once

#include "bgpd/client.h"

/* One kind of job. The owner sets `begin` and `moves_to_back`. */
struct reload_job {
	/* This starts the job, which ends by calling reload_queue_finish(). */
	void (*begin)(void);

	/*
	 * If the job is requested again while queued, it moves to the back of
	 * the queue.
	 */
	bool moves_to_back;

	bool is_queued;
};

/* Queues a job. The client, unless it is NULL, will be sent the outcome. */
void reload_queue_add(struct reload_job *, struct client *);

/* Sends a record to the clients of the running job. */
void reload_queue_send(enum control_type, struct span record);

/* Sends the running job's clients the outcome, and lets the next job begin. */
void reload_queue_finish(bool ok, struct span text);

/*
 * Puts the running job, if any, back at the front of the queue. No job begins
 * until the next reload_queue_finish(). This makes room for crash recovery.
 */
void reload_queue_preempt(void);
