/*
 * Observers see what passes on the neighbors' connections, and change none of
 * it. `bgpctl monitor` and the MRT message log are two of them. The state
 * machine knows only this list, so a new observer needs a file in observe/ and
 * a call of observer_register() in session.c.
 */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/* Every callback may be NULL. No callback may close a connection. */
struct observer {
	/* Returns true if `messages` is to be called for this neighbor now. */
	bool (*wants_messages)(const struct neighbor *);

	/*
	 * Receives whole messages with their headers, just after they were read
	 * from the kernel or written to it. It needs `wants_messages`.
	 */
	void (*messages)(struct neighbor *, const struct conn *, enum direction,
	    struct span);

	/* Receives the UPDATEs of an established session, before the RDE. */
	void (*updates)(struct neighbor *, struct span);

	/* Receives a state change, which is already in the neighbor's history.
	 */
	void (*state)(struct neighbor *, enum state before, enum state after);

	/* Receives the body of an UPDATE that the RDE has found malformed. */
	void (*malformed)(struct neighbor *, struct span update_body);

	/* Frees what the observer keeps for a neighbor that is being freed. */
	void (*release)(struct neighbor *);
};

/* Adds an observer for good. Observers are called in the order of adding. */
void observer_register(const struct observer *);

/*
 * Returns true if any observer wants the neighbor's messages. If none does, the
 * output queue need not find the boundaries of the messages that it has
 * written.
 */
bool observer_wants_messages(const struct neighbor *);

/* Shows whole messages to each observer that wants those of this neighbor. */
void observer_messages(const struct conn *, enum direction, struct span);

/* Shows the observers a run of UPDATEs that is about to go to the RDE. */
void observer_updates(struct neighbor *, struct span);

/* Tells the observers of a neighbor's state change. */
void observer_state(struct neighbor *, enum state before, enum state after);

/* Shows the observers the body of a malformed UPDATE. */
void observer_malformed(struct neighbor *, struct span update_body);

/* Has the observers free what they keep for the neighbor. */
void observer_release(struct neighbor *);
