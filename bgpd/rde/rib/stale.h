/*
 * Paths that their source has yet to announce again: after a restart or a route
 * refresh, or for our own networks after a reload. To make them all stale is
 * only to begin an epoch. Families are given as FAMILY_BIT()s.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

void stale_mark(struct peer *, uint32_t family_bits);

/* Has the stale paths swept away; the second spares the latest epoch's. */
void stale_purge(struct peer *, uint32_t family_bits);
void stale_purge_older(struct peer *, uint32_t family_bits);

/* Starts the neighbor's staletime where it is not running; stops it. */
void stale_limit(struct peer *);
void stale_unlimit(struct peer *, uint32_t family_bits);

uint64_t stale_count(const struct peer *);

/*
 * Is it left from before a neighbor's restart, and has its next hop failed
 * since? Then the neighbor cannot have gone on forwarding, whatever it had
 * promised.
 */
bool stale_has_lost_nexthop(const struct rib_table *, const struct path *);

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

static inline bool
path_is_to_purge(const struct rib_table *t, const struct path *p)
{
	const struct peer *peer = peers[p->peer];

	return peer->down ||
	    path_epochs_behind(t, p) > peer->af[t->family->id].kept_epochs;
}
