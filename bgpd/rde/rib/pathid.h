/*
 * This module stores the ADD-PATH path identifiers that neighbors send (RFC
 * 7911). Some speakers give every path a different identifier, so an identifier
 * in the attribute set would stop prefixes from sharing sets. It is kept beside
 * the path instead. The attribute set has only a `local_path_index`, which is
 * the lowest one that the peer was not using for the prefix.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

/* One peer may have this many paths to one prefix. */
#define PATHS_PER_PEER_MAX 256

/* Returns the id of the peer's path with this path identifier, or 0. */
uint32_t pathid_find(const struct rib_entry *, const struct peer *,
    uint32_t identifier);

/*
 * Returns the lowest `local_path_index` that none of the peer's paths in the
 * entry has, or PATHS_PER_PEER_MAX if all are in use.
 */
uint16_t pathid_free_index(const struct rib_entry *, const struct peer *);

/* Records the path identifier that the path with this id was received with. */
void pathid_set(uint32_t path, uint32_t identifier);

/*
 * Returns a path's identifier. It has a meaning only if the path's peer sends
 * ADD-PATH in that family.
 */
uint32_t pathid_get(uint32_t path);

/* Returns true if ADD-PATH was negotiated for this family and direction. */
static inline bool
peer_has_addpath(const struct peer *peer, const struct family *f,
    enum direction direction)
{
	return (peer->session.add_path[direction] & FAMILY_BIT(f->id)) != 0;
}
