#include "bgpd/rde/rib/adjout_entry.h"
#include "bgpd/rde/rib/prefix_map.h"

static bool free_discarded(void *);

size_t prefix_map_pages;

static VEC(struct prefix_map) discarded;
static struct task free_task = { .run = free_discarded };

/*
 * Returns page `n`, after creating it if it is missing or copying it if shared.
 */
static struct prefix_map_page *
writable_page(struct prefix_map *map, size_t n)
{
	struct prefix_map_page *shared = *VEC_REACH(&map->pages, n), *page;

	if (shared != NULL && shared->refs == 1)
		return shared;

	page = map->pages.items[n] = xcalloc(1, sizeof(*page));
	prefix_map_pages++;
	if (shared != NULL) {
		*page = *shared;
		shared->refs--;
		for (size_t i = 0; i < PREFIX_MAP_PAGE; i++) {
			if (page->adjouts[i] == 0)
				continue;
			adjout_hold(page->adjouts[i]);
			rib_hold(map->table, n * PREFIX_MAP_PAGE + i);
		}
	}
	page->refs = 1;
	return page;
}

void
prefix_map_set(struct prefix_map *map, uint32_t entry, uint32_t adjout)
{
	uint32_t old = prefix_map_get(map, entry);
	struct prefix_map_page *page;

	if (adjout == old)
		return;
	page = writable_page(map, entry / PREFIX_MAP_PAGE);
	page->adjouts[entry % PREFIX_MAP_PAGE] = adjout;
	adjout_hold(adjout);
	adjout_release(old);
	if (old == 0) {
		page->used++;
		rib_hold(map->table, entry);
	} else if (adjout == 0) {
		rib_release(map->table, entry);
		if (--page->used == 0) {
			map->pages.items[entry / PREFIX_MAP_PAGE] = NULL;
			prefix_map_pages--;
			free(page);
		}
	}
}

void
prefix_map_copy(struct prefix_map *to, const struct prefix_map *from)
{
	*to = (struct prefix_map){ .table = from->table };
	VEC_FOREACH(page, &from->pages) {
		VEC_PUSH(&to->pages, *page);
		if (*page != NULL)
			(*page)->refs++;
	}
}

void
prefix_map_add(struct prefix_map *map, const struct prefix_map *other)
{
	for (size_t n = 0; n < other->pages.count; n++) {
		const struct prefix_map_page *page = other->pages.items[n];

		for (size_t i = 0; page != NULL && i < PREFIX_MAP_PAGE; i++)
			if (page->adjouts[i] != 0)
				prefix_map_set(map, n * PREFIX_MAP_PAGE + i,
				    page->adjouts[i]);
	}
}

/* Drops a map's last page. Returns false if the task must now yield. */
static bool
free_last_page(struct prefix_map *map)
{
	size_t n = map->pages.count - 1;
	struct prefix_map_page *page = map->pages.items[n];

	if (page != NULL && page->refs > 1)
		page->refs--;
	else if (page != NULL)
		for (size_t i = 0; i < PREFIX_MAP_PAGE; i++)
			prefix_map_set(map, n * PREFIX_MAP_PAGE + i, 0);
	map->pages.count--;
	return !task_should_yield();
}

/* Frees discarded maps for one slice. Returns true if work is left. */
static bool
free_discarded(void *arg UNUSED)
{
	for (; discarded.count > 0; discarded.count--) {
		struct prefix_map *map = &discarded.items[discarded.count - 1];

		while (map->pages.count > 0)
			if (!free_last_page(map))
				return true;
		VEC_FREE(&map->pages);
	}
	return false;
}

void
prefix_map_discard(struct prefix_map *map)
{
	VEC_PUSH(&discarded, *map);
	task_wake(&free_task);
}
