/* Whatever changes or tries the configuration takes its turn. */
#pragma once

#include "bgpd/client.h"

/* One kind of work. Set the first two; the rest starts as zero. */
struct turn {
	void (*begin)(void); /* it ends, now or later, with turn_end() */
	bool goes_last;	     /* asked for again, it gives up its place */
	bool is_queued;
};

/* Asks for a turn. The client, if there is one, will hear the outcome. */
void turn_request(struct turn *, struct client *);

/* Sends a record to the clients of the present turn. */
void turn_send(enum control_type, struct span record);

/* Tells them the outcome, and lets the next begin. */
void turn_end(bool ok, struct span text);

/* Has the present one, if any, begin again after work that is no turn. */
void turn_preempt(void);
