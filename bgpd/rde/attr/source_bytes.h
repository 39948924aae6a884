/*
 * This module counts the memory that each peer's attribute sets and diagnostic
 * attributes take, so that lifecycle/memory_usage.h can tell which neighbor
 * uses the most.
 */
#pragma once

#include "common/base.h"

/* The counts are in bytes, and are indexed by a peer's id. */
extern uint64_t source_bytes[UINT16_MAX + 1];

static inline void
source_bytes_charge(uint16_t source, size_t bytes)
{
	source_bytes[source] += bytes;
}

/*
 * Subtracts from a peer's count, but not below zero: an attribute set can
 * outlive its peer, and a new peer may have the same id by then.
 */
static inline void
source_bytes_refund(uint16_t source, size_t bytes)
{
	source_bytes[source] -= MIN(bytes, source_bytes[source]);
}
