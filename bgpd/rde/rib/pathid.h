/*
 * The path identifiers that neighbors send (RFC 7911). They are kept beside the
 * paths, since some speakers give each path its own. A route has only a lane,
 * the lowest that was free, and so many prefixes still share it.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

#define LANES_MAX 256 /* the paths of one neighbor to one prefix */

/* The peer's path with this identifier, or 0. */
uint32_t pathid_find(const struct entry *, const struct peer *,
    uint32_t identifier);

/* For a further path of the peer's; LANES_MAX if there is none. */
uint16_t pathid_free_lane(const struct entry *, const struct peer *);

void pathid_set(uint32_t path, uint32_t identifier);
uint32_t pathid_get(uint32_t path);

static inline bool
peer_numbers_paths(const struct peer *peer, const struct family *f,
    enum direction direction)
{
	return (peer->session.add_path[direction] & FAMILY_BIT(f->id)) != 0;
}
