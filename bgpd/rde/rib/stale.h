/*
 * A stale path is one that its source has yet to announce again: after a
 * graceful restart or a BoRR, or for our own networks after a reload.
 *
 * Each path records the epoch of its peer in which it was announced, and is
 * stale if that is not the current epoch. Marking all of a peer's paths stale
 * therefore only begins a new epoch, and touches no path. The functions take
 * sets of families as FAMILY_BIT()s.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

/* Makes all of a peer's paths in these families stale. */
void stale_mark(struct peer *, uint32_t family_bits);

/*
 * Starts the removal of a peer's stale paths in these families, which runs in
 * the background, and stops their stale timer.
 */
void stale_purge(struct peer *, uint32_t family_bits);

/*
 * Starts the removal of the paths that were already stale before the latest
 * stale_mark().
 */
void stale_purge_older(struct peer *, uint32_t family_bits);

/*
 * Starts the neighbor's `staletime` in each family that has stale paths and in
 * which it is not running yet. When it expires, those paths are purged.
 */
void stale_timer_start(struct peer *);

/* Stops the stale timer of these families. */
void stale_timer_stop(struct peer *, uint32_t family_bits);

/* Returns the number of a peer's stale paths in all families. */
uint64_t stale_count(const struct peer *);

/*
 * Returns true if a path is left from before a neighbor's graceful restart, and
 * its next hop has been unreachable at some time since. The neighbor then
 * cannot have kept forwarding, whatever it had promised.
 */
bool stale_has_lost_nexthop(const struct rib_table *, const struct path *);

/*
 * Returns how many times a path has been marked stale since it was last
 * announced.
 */
static inline unsigned int
path_epochs_behind(const struct rib_table *t, const struct path *p)
{
	return (uint8_t)(peers[p->peer]->af[t->family->id].epoch - p->epoch);
}

static inline bool
path_is_stale(const struct rib_table *t, const struct path *p)
{
	return path_epochs_behind(t, p) > 0;
}

/* Returns true if the next WALK_PURGE is to remove this path. */
static inline bool
path_is_to_purge(const struct rib_table *t, const struct path *p)
{
	const struct peer *peer = peers[p->peer];

	return peer->down ||
	    path_epochs_behind(t, p) > peer->af[t->family->id].kept_epochs;
}
