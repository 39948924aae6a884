/* All neighbors, templates and clones, in the order of their addresses. */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/* Switches to a configuration, which it keeps, by applying the difference. */
void roster_configure(struct config *);

/* Takes the first configuration, ahead of roster_configure(). */
void roster_begin(struct config *);

/*
 * Between the two, adds a neighbor or a clone with its state from before a
 * restart. Returns false if the configuration no longer has it.
 */
bool roster_restore(const struct peer_state *);

/* The one in force; NULL before the first. */
const struct config *roster_config(void);

/* Sends a MSG_DRYRUN_RECORD for each session that switching would end. */
void roster_try(const struct config *, struct channel *parent);

/* Has every neighbor look at the interfaces again, soon. */
void roster_review(void);

/* Gives a connection to its neighbor, to a new clone, or to nobody. */
void roster_accept(int fd, const struct sockaddr_storage *from);

void roster_remove(struct neighbor *);

/* Sends every neighbor a Cease, unless it can wait for us; and forgets them. */
void roster_shut_down(bool graceful);

/* The first neighbor at or after a key; a zeroed key is before them all. */
struct neighbor *roster_from(const struct neighbor_key *);
struct neighbor *roster_next(struct neighbor *);
struct neighbor *roster_find(const struct neighbor_key *); /* or NULL */

static inline struct neighbor *
roster_first(void)
{
	return roster_from(&(struct neighbor_key){ 0 });
}
