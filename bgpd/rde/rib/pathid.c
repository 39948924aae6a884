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
pathid_find(const struct entry *e, const struct peer *peer, uint32_t identifier)
{
	uint32_t id = e->paths;

	for (const struct path *p; (p = path_at(id)) != NULL; id = p->next)
		if (p->peer == peer->id && pathid_get(id) == identifier)
			break;
	return id;
}

uint16_t
pathid_free_lane(const struct entry *e, const struct peer *peer)
{
	uint8_t taken[howmany(LANES_MAX, NBBY)] = { 0 };
	uint16_t lane = 0;

	PATH_FOREACH(p, e)
		if (p->peer == peer->id)
			setbit(taken, route_extras(p->received).lane);
	while (lane < LANES_MAX && isset(taken, lane))
		lane++;
	return lane;
}
