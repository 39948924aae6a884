/*
 * Estimates how much memory each neighbor and each RPKI cache uses, and finds
 * the one whose use has recently grown most. Both kinds are called consumers. A
 * consumer's number is its session's id, or USAGE_FIRST_CACHE plus its RPKI
 * cache's id.
 *
 * Only a rise above a consumer's earlier peak counts as growth, so flapping
 * routes do not count. Past growth loses weight as further growth follows, and
 * not as time passes, so a slow leak is found as well as a flood.
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

#define USAGE_FIRST_CACHE PEER_ID_END

/*
 * Estimates the memory that a neighbor or RPKI cache uses. That includes the
 * parent's copy of a neighbor's routes.
 */
uint64_t memory_usage_bytes(uint32_t consumer);

/* Returns the number of a neighbor's paths, or of an RPKI cache's records. */
uint64_t memory_usage_records(uint32_t consumer);

/*
 * Call this after input from a neighbor or RPKI cache. Returns the number of
 * bytes by which its memory use has grown beyond its earlier peak.
 */
uint64_t memory_usage_update(uint32_t consumer);

/*
 * Returns the neighbor or RPKI cache whose session should end if memory is
 * short, or 0 if none has grown. That is the one whose memory use has recently
 * grown most, unless another exceeds both EXCESSIVE_BYTES and all others
 * together.
 */
uint32_t memory_usage_suspect(void);

/*
 * Call this when the session of a neighbor or RPKI cache is ended to free
 * memory. memory_usage_suspect() will not return it again until
 * memory_usage_update() has seen new input from it.
 */
void memory_usage_forget(uint32_t consumer);
