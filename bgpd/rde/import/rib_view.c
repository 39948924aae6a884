#include "bgpd/rde/context.h"
#include "bgpd/rde/import/rib_view.h"
#include "bgpd/rde/rib/walk.h"

static struct rib_entry scratch;

static void
clear_scratch(void)
{
	while (scratch.paths != 0) {
		uint32_t id = scratch.paths;

		scratch.paths = path_at(id)->next;
		attrset_release(path_at(id)->accepted);
		slab_free(&paths, id);
	}
}

/* Returns the link at the new end of the list. */
static uint32_t *
append(uint32_t *link, struct path path)
{
	path.next = 0;
	attrset_hold(path.accepted);
	*link = slab_alloc(&paths);
	*path_at(*link) = path;
	return &path_at(*link)->next;
}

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

static void
fill_scratch(struct rib_view *rib, const struct rib_table *t, uint32_t id)
{
	const struct runtime_config *runtime = rib->runtime;
	struct prefix prefix = entry_prefix(t, id);
	uint32_t *link = &scratch.paths;

	clear_scratch();
	PATH_FOREACH(stored, entry_at(t, id)) {
		enum path_status refusal = PATH_IS_BEST;
		struct path p = *stored;

		if (runtime->is_dryrun &&
		    (p.peer == PEER_CONFIG || p.peer == PEER_KERNEL))
			continue;
		if (p.peer == PEER_AGGREGATE && rib->index != 0)
			continue;
		if (!peer_is_local(p.peer))
			p.accepted = import_policy_apply(rib, t->family,
			    peers[p.peer], p.received, &prefix, &refusal);
		p.status = p.accepted != 0 ? OUT_NOT_EVALUATED : refusal;
		link = append(link, p);
	}
	link = append_network(link, &runtime->configured[t->family->id], id);
	append_network(link, &runtime->kernel[t->family->id], id);
}

const struct rib_entry *
rib_view_entry(struct rib_view *rib, struct rib_table *t, uint32_t id)
{
	bool waiting = false;

	if (rib->stored)
		return entry_at(t, id);
	fill_scratch(rib, t, id);
	scratch.best = rib->no_evaluate ?
	    0 :
	    decide(&scratch, &rib->runtime->config->global, &waiting);
	if (!waiting)
		return &scratch;
	walk_postpone(t, id);
	return NULL;
}

uint32_t
rib_view_choose(const struct path *rivals, size_t count)
{
	uint32_t *link = &scratch.paths;
	bool waiting = false;

	clear_scratch();
	for (size_t i = 0; i < count; i++)
		link = append(link, rivals[i]);
	return decide(&scratch, &rde.config->global, &waiting);
}

void
import_flush_cache(void)
{
	clear_scratch();
	import_policy_flush();
}
