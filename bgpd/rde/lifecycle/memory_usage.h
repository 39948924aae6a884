/*
 * How much memory each neighbor and each RPKI cache uses, and whose use has
 * grown most of late. Both are called consumers. A consumer's number is its
 * session's id, or USAGE_FIRST_CACHE plus its cache's id.
 *
 * Only a rise above a consumer's earlier peak is growth, so flapping is not.
 * Growth ages by the growth that follows it and not by time, so a slow leak is
 * found as well as a flood.
 */
#pragma once

#include "bgpd/rde/rib/peer.h"

#define USAGE_FIRST_CACHE PEER_ID_END

/* An estimate, which includes the parent's copy of the routes. */
uint64_t memory_usage_bytes(uint32_t consumer);

/* Its paths, or its RPKI records. */
uint64_t memory_usage_records(uint32_t consumer);

/* Call this after the consumer's input. It returns the growth in bytes. */
uint64_t memory_usage_update(uint32_t consumer);

/* The consumer to shed if memory is short, or 0 if none has grown. */
uint32_t memory_usage_suspect(void);

/* The consumer is being shed. It is not a suspect again until it has grown. */
void memory_usage_forget(uint32_t consumer);
