#include "bgpd/rde/rib/pathid.h"

static VEC(uint32_t) by_path;

void
pathid_set(uint32_t path, uint32_t identifier)
{
	*VEC_REACH(&by_path, path) = identifier;
}

uint32_t
pathid_get(uint32_t path)
{
	return path < by_path.count ? by_path.items[path] : 0;
}

uint32_t
pathid_find(const struct rib_entry *e, const struct peer *peer,
    uint32_t identifier)
{
	uint32_t id = e->paths;

	for (const struct path *p; (p = path_at(id)) != NULL; id = p->next)
		if (p->peer == peer->id && pathid_get(id) == identifier)
			break;
	return id;
}

uint16_t
pathid_free_index(const struct rib_entry *e, const struct peer *peer)
{
	uint8_t taken[howmany(PATHS_PER_PEER_MAX, NBBY)] = { 0 };
	uint16_t local_path_index = 0;

	PATH_FOREACH(p, e)
		if (p->peer == peer->id)
			setbit(taken,
			    attrset_extras(p->received).local_path_index);
	while (local_path_index < PATHS_PER_PEER_MAX &&
	    isset(taken, local_path_index))
		local_path_index++;
	return local_path_index;
}
