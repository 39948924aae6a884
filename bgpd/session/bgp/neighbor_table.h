/*
 * The neighbor table holds all neighbors, templates and clones, ordered by
 * address. A clone is a dynamic neighbor, made when a connection comes from
 * within a template's prefix. The table also owns the configuration in force,
 * and applies a reload as a difference, so unchanged sessions stay up.
 */
#pragma once

#include "bgpd/session/bgp/neighbor.h"

/*
 * Takes ownership of a configuration, and adds, changes and removes neighbors
 * to match it.
 */
void neighbor_table_configure(struct config *);

/*
 * Sets the first configuration, without adding its neighbors. The caller passes
 * the same one to neighbor_table_configure() afterwards.
 */
void neighbor_table_begin(struct config *);

/*
 * Adds a neighbor or a clone with its state from before a restart. It is called
 * between neighbor_table_begin() and neighbor_table_configure(). Returns false
 * if the configuration no longer has that neighbor.
 */
bool neighbor_table_restore(const struct saved_neighbor *);

/* Returns the configuration in force, or NULL before the first. */
const struct config *neighbor_table_config(void);

/*
 * Sends a MSG_DRYRUN_RECORD for each session that a reload to this
 * configuration would end.
 */
void neighbor_table_dry_run(const struct config *, struct channel *parent);

/*
 * Schedules admin_review() for the neighbors that a change of an interface
 * concerns.
 */
void neighbor_table_review(void);

/*
 * Takes over an accepted socket. It gives the socket to its neighbor or to a
 * new clone, or closes it.
 */
void neighbor_table_accept(int fd, const struct sockaddr_storage *from);

/* Sends the neighbor a Cease, removes it from the table, and frees it. */
void neighbor_table_remove(struct neighbor *);

/*
 * Frees every neighbor, after sending it a Cease. If `graceful` is set, a
 * neighbor that can keep our routes through a restart gets no Cease.
 */
void neighbor_table_shut_down(bool graceful);

/*
 * Returns the first neighbor at or after a key, or NULL. A zeroed key comes
 * before all neighbors.
 */
struct neighbor *neighbor_table_from(const struct neighbor_key *);

/* Returns the following neighbor, or NULL after the last. */
struct neighbor *neighbor_table_next(struct neighbor *);

/* Returns the neighbor with exactly this key, or NULL. */
struct neighbor *neighbor_table_find(const struct neighbor_key *);

static inline struct neighbor *
neighbor_table_first(void)
{
	return neighbor_table_from(&(struct neighbor_key){ 0 });
}
