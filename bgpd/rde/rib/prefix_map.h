/*
 * A prefix map has a value for each entry of one table, at four bytes a prefix.
 * The value is an Adj-RIB-Out entry (adjout_entry.h), which may be a plain
 * attribute set, or 0 for none. An update subgroup keeps its Adj-RIB-Out in a
 * prefix map. The FIB, MRAI and aggregates use one to remember what they have
 * passed on. A map holds a reference to each value and to its table entry.
 *
 * Pages are copied on write, so a copy of a map is cheap enough to make
 * whenever a peer has to leave its subgroup. To make an empty map, set `table`
 * and zero the rest.
 */
#pragma once

#include "bgpd/rde/rib/rib.h"

#define PREFIX_MAP_PAGE 1024 /* values in one page */

struct prefix_map_page {
	uint32_t refs; /* how many maps share the page */
	uint32_t used; /* how many values are not 0 */
	uint32_t adjouts[PREFIX_MAP_PAGE];
};

struct prefix_map {
	struct rib_table *table;
	VEC(struct prefix_map_page *) pages;
};

/* This counts the pages of all prefix maps, for the memory statistics. */
extern size_t prefix_map_pages;

/*
 * Sets the value for a table entry, or removes it if `adjout` is 0. The map
 * takes its own reference.
 */
void prefix_map_set(struct prefix_map *, uint32_t entry, uint32_t adjout);

/* Initializes `to` as a copy of `from`, with which it shares all pages. */
void prefix_map_copy(struct prefix_map *to, const struct prefix_map *from);

/* Copies every value of `other` that is not 0 into the map. */
void prefix_map_add(struct prefix_map *, const struct prefix_map *other);

/* Frees a map in the background. The caller must not use the map again. */
void prefix_map_discard(struct prefix_map *);

/* Returns the value for a table entry without a new reference, or 0. */
static inline uint32_t
prefix_map_get(const struct prefix_map *map, uint32_t entry)
{
	size_t page = entry / PREFIX_MAP_PAGE;

	if (page >= map->pages.count || map->pages.items[page] == NULL)
		return 0;
	return map->pages.items[page]->adjouts[entry % PREFIX_MAP_PAGE];
}
