/* Whatever changes or tries the configuration takes its turn. */
#pragma once

#include "bgpd/client.h"

/* One kind of work. Set the first two; the rest starts as zero. */
struct reload_job {
	void (*begin)(
	    void); /* it ends, now or later, with reload_queue_finish() */
	bool moves_to_back; /* asked for again, it gives up its place */
	bool is_queued;
};

/* Asks for a turn. The client, if there is one, will hear the outcome. */
void reload_queue_add(struct reload_job *, struct client *);

/* Sends a record to the clients of the present turn. */
void reload_queue_send(enum control_type, struct span record);

/* Tells them the outcome, and lets the next begin. */
void reload_queue_finish(bool ok, struct span text);

/* Has the present one, if any, begin again after work that is no turn. */
void reload_queue_preempt(void);
