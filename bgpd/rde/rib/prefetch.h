/*
 * A large table is all cache misses, and each prefix's come one after another:
 * the index, the entry, each path, each route. The scout goes ahead of the real
 * work and takes many prefixes down that chain side by side, so that their
 * misses overlap. It changes nothing, and nothing depends on it but speed.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

#define PREFETCH_BATCH_SIZE 64 /* enough prefixes to keep the memory busy */

/* Scouts some of these UPDATE messages, and returns how many bytes that was. */
size_t prefetch_updates(struct instance *, struct span messages);

/* For at most PREFETCH_BATCH_SIZE entries that are about to be decided again.
 */
void prefetch_entries(const struct rib_table *, const uint32_t *ids,
    size_t count);

/* For an entry whose last holder may be about to let go. */
void prefetch_release(const struct rib_table *, uint32_t id);
