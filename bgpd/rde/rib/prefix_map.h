/*
 * What a watcher has passed on: an outcome for each entry of a table. For an
 * export group this is the Adj-RIB-Out of all its members, at four bytes a
 * prefix. It holds those entries and outcomes.
 *
 * Pages are shared until written, so a copy is cheap enough to make whenever a
 * neighbor has to go its own way. Set `table`; the rest starts as zero.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

#define PREFIX_MAP_PAGE 1024

struct prefix_map_page {
	uint32_t refs;
	uint32_t used; /* outcomes that are not 0 */
	uint32_t adjouts[PREFIX_MAP_PAGE];
};

struct prefix_map {
	struct rib_table *table;
	VEC(struct prefix_map_page *) pages;
};

extern size_t prefix_map_pages; /* in all ledgers */

void prefix_map_set(struct prefix_map *, uint32_t entry, uint32_t adjout);
void prefix_map_copy(struct prefix_map *to, const struct prefix_map *from);

/* Gives it the other's outcome for each entry that has one there. */
void prefix_map_add(struct prefix_map *, const struct prefix_map *other);

/* Takes the ledger over, and lets go of what it holds in the background. */
void prefix_map_discard(struct prefix_map *);

static inline uint32_t
prefix_map_get(const struct prefix_map *map, uint32_t entry)
{
	size_t page = entry / PREFIX_MAP_PAGE;

	if (page >= map->pages.count || map->pages.items[page] == NULL)
		return 0;
	return map->pages.items[page]->adjouts[entry % PREFIX_MAP_PAGE];
}
