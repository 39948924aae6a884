#include "bgpd/rde/policy/gshut.h"
#include "bgpd/rde/policy/filter.h"

bool
drain_is_asked(uint32_t route)
{
	struct route r;

	route_unpack(route, &r);
	for (struct cursor c = cursor_on(r.attrs.part[PART_COMMUNITIES]);
	     c.left > 0;)
		if (get32(&c) == GRACEFUL_SHUTDOWN)
			return true;
	return false;
}

uint32_t
drain_route(uint32_t route)
{
	static const struct action actions[] = {
		{ ACTION_LOCALPREF, .number = 0 },
		{ ACTION_COMMUNITY_ADD,
		    .community.value = { GRACEFUL_SHUTDOWN >> 16 } },
	};
	static const struct subject anyone;
	uint32_t drained = filter_apply(actions, nitems(actions), &anyone,
	    route, NULL);

	route_release(route);
	return drained;
}
