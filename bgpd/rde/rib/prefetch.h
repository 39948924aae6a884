/*
 * This module prefetches the memory that import and the decision are about to
 * read. In a large table nearly every access is a CPU cache miss, and the
 * misses for one prefix depend on each other: the index, the entry, each path,
 * each attribute set. Following that chain for many prefixes side by side makes
 * their misses overlap. The module changes no state, and affects only speed.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

/* Prefetching for this many prefixes at a time overlaps enough cache misses. */
#define PREFETCH_BATCH_SIZE 64

/*
 * Prefetches for about one batch of prefixes from the start of these UPDATE
 * messages. Returns the length in bytes of the messages that it covered.
 */
size_t prefetch_updates(struct instance *, struct span messages);

/*
 * Prefetches the paths and attribute sets of entries that are about to be
 * decided again. `count` is at most PREFETCH_BATCH_SIZE.
 */
void prefetch_entries(const struct rib_table *, const uint32_t *ids,
    size_t count);

/* Prefetches what rib_release() reads if it drops an entry's last reference. */
void prefetch_release(const struct rib_table *, uint32_t id);
