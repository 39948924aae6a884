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
 * Returns an estimate of the consumer's memory, which includes the parent's
 * copy of its routes.
 */
uint64_t memory_usage_bytes(uint32_t consumer);

/* Returns the number of a neighbor's paths, or of an RPKI cache's records. */
uint64_t memory_usage_records(uint32_t consumer);

/*
 * Call this after input from the consumer. Returns the number of bytes by which
 * the consumer has grown beyond its earlier peak.
 */
uint64_t memory_usage_update(uint32_t consumer);

/*
 * Returns the consumer to shed if memory is short, or 0 if none has grown. That
 * is the one with the most recent growth, unless another is excessively large.
 */
uint32_t memory_usage_suspect(void);

/*
 * Call this when a consumer is shed. It will not be a suspect again until
 * memory_usage_update() has seen new input from it.
 */
void memory_usage_forget(uint32_t consumer);
