/*
 * The path identifiers that neighbors send (RFC 7911). They are kept beside the
 * paths, since some speakers give each path its own. A route has only a lane,
 * the lowest that was free, and so many prefixes still share it.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

#define PATHS_PER_PEER_MAX 256 /* the paths of one neighbor to one prefix */

/* The peer's path with this identifier, or 0. */
uint32_t pathid_find(const struct rib_entry *, const struct peer *,
    uint32_t identifier);

/* For a further path of the peer's; PATHS_PER_PEER_MAX if there is none. */
uint16_t pathid_free_index(const struct rib_entry *, const struct peer *);

void pathid_set(uint32_t path, uint32_t identifier);
uint32_t pathid_get(uint32_t path);

static inline bool
peer_has_addpath(const struct peer *peer, const struct family *f,
    enum direction direction)
{
	return (peer->session.add_path[direction] & FAMILY_BIT(f->id)) != 0;
}
