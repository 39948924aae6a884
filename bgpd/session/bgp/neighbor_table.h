/* All neighbors, templates and clones, in the order of their addresses. */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/* Switches to a configuration, which it keeps, by applying the difference. */
void neighbor_table_configure(struct config *);

/* Takes the first configuration, ahead of neighbor_table_configure(). */
void neighbor_table_begin(struct config *);

/*
 * Between the two, adds a neighbor or a clone with its state from before a
 * restart. Returns false if the configuration no longer has it.
 */
bool neighbor_table_restore(const struct peer_state *);

/* The one in force; NULL before the first. */
const struct config *neighbor_table_config(void);

/* Sends a MSG_DRYRUN_RECORD for each session that switching would end. */
void neighbor_table_dry_run(const struct config *, struct channel *parent);

/* Has every neighbor look at the interfaces again, soon. */
void neighbor_table_review(void);

/* Gives a connection to its neighbor, to a new clone, or to nobody. */
void neighbor_table_accept(int fd, const struct sockaddr_storage *from);

void neighbor_table_remove(struct neighbor *);

/* Sends every neighbor a Cease, unless it can wait for us; and forgets them. */
void neighbor_table_shut_down(bool graceful);

/* The first neighbor at or after a key; a zeroed key is before them all. */
struct neighbor *neighbor_table_from(const struct neighbor_key *);
struct neighbor *neighbor_table_next(struct neighbor *);
struct neighbor *neighbor_table_find(const struct neighbor_key *); /* or NULL */

static inline struct neighbor *
neighbor_table_first(void)
{
	return neighbor_table_from(&(struct neighbor_key){ 0 });
}
