#include "bgpd/rde/context.h"
#include "bgpd/rde/import/rib_view.h"
#include "bgpd/rde/rib/walk.h"

static void
free_paths(struct rib_entry *e)
{
	while (e->paths != 0) {
		uint32_t id = e->paths;

		e->paths = path_at(id)->next;
		attrset_release(path_at(id)->accepted);
		slab_free(&paths, id);
	}
}

void
rib_view_cache_begin(struct rib_view_cache *cache)
{
	import_cache_begin(&cache->import);
	cache->entry = NULL;
}

void
rib_view_cache_end(struct rib_view_cache *cache)
{
	if (cache->entry != NULL)
		free_paths(cache->entry);
	free(cache->entry);
	import_cache_end(&cache->import);
}

/*
 * Frees the paths of `cache->entry`, and returns a pointer to the head of its
 * list of paths, for append().
 */
static uint32_t *
clear_entry(struct rib_view_cache *cache)
{
	if (cache->entry == NULL)
		cache->entry = xcalloc(1, sizeof(*cache->entry));
	free_paths(cache->entry);
	return &cache->entry->paths;
}

/*
 * Allocates a copy of the path, and stores its id in `*link`. Returns a pointer
 * to the copy's `next`, for the following call.
 */
static uint32_t *
append(uint32_t *link, struct path path)
{
	path.next = 0;
	attrset_hold(path.accepted);
	*link = slab_alloc(&paths);
	*path_at(*link) = path;
	return &path_at(*link)->next;
}

/*
 * Appends a path if a dry run's configuration originates the prefix of entry
 * `id`. Returns the link for the next path.
 */
static uint32_t *
append_network(uint32_t *link, const struct prefix_map *networks, uint32_t id)
{
	uint32_t attrset = prefix_map_get(networks, id);

	if (attrset == 0)
		return link;
	return append(link,
	    (struct path){ .received = attrset,
		.accepted = attrset,
		.peer = attrset_at(attrset)->source });
}

/*
 * Fills the cache's entry with copies of the stored paths, as the RIB's import
 * policy leaves them. Only the Loc-RIB has aggregates. A dry run has its own
 * networks in place of the stored ones.
 */
static void
fill_entry(struct rib_view_cache *cache, struct rib_view *rib,
    const struct rib_table *t, uint32_t id)
{
	const struct runtime_config *runtime = rib->runtime;
	struct prefix prefix = entry_prefix(t, id);
	uint32_t *link = clear_entry(cache);

	PATH_FOREACH(stored, entry_at(t, id)) {
		enum path_status refusal = PATH_ELIGIBLE;
		struct path p = *stored;

		if (runtime->is_dryrun &&
		    (p.peer == PEER_CONFIG || p.peer == PEER_KERNEL))
			continue;
		if (p.peer == PEER_AGGREGATE && rib->index != 0)
			continue;
		if (!peer_is_local(p.peer))
			p.accepted = import_policy_apply(&cache->import, rib,
			    t->family, peers[p.peer], p.received, &prefix,
			    &refusal);
		p.status = p.accepted != 0 ? INELIGIBLE_NO_EVALUATE : refusal;
		link = append(link, p);
	}
	link = append_network(link, &runtime->configured[t->family->id], id);
	append_network(link, &runtime->kernel[t->family->id], id);
}

const struct rib_entry *
rib_view_entry(struct rib_view_cache *cache, struct rib_view *rib,
    struct rib_table *t, uint32_t id)
{
	bool waiting = false;

	if (rib->stored)
		return entry_at(t, id);
	fill_entry(cache, rib, t, id);
	cache->entry->best = rib->no_evaluate ?
	    0 :
	    decide(cache->entry, id, &rib->runtime->config->global, &waiting);
	if (!waiting)
		return cache->entry;
	walk_postpone(t, id);
	return NULL;
}

uint32_t
rib_view_best_of(struct rib_view_cache *cache, const struct path *candidates,
    size_t count)
{
	uint32_t *link = clear_entry(cache);
	bool waiting = false;

	for (size_t i = 0; i < count; i++)
		link = append(link, candidates[i]);
	/* The candidates' own entries have been decided, and are on record. */
	return decide(cache->entry, DEFAULT_ENTRY, &rde.config->global,
	    &waiting);
}
