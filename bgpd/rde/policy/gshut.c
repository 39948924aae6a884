#include "bgpd/rde/policy/filter.h"
#include "bgpd/rde/policy/gshut.h"

bool
gshut_has_community(uint32_t attrset)
{
	struct attrset r;

	attrset_unpack(attrset, &r);
	for (struct cursor c = cursor_on(r.attrs.part[PART_COMMUNITIES]);
	     c.left > 0;)
		if (get32(&c) == GRACEFUL_SHUTDOWN)
			return true;
	return false;
}

uint32_t
gshut_apply(uint32_t attrset)
{
	static const struct action actions[] = {
		{ ACTION_LOCALPREF, .number = 0 },
		{ ACTION_COMMUNITY_ADD,
		    .community.value = { GRACEFUL_SHUTDOWN >> 16 } },
	};
	static const struct filter_ctx no_neighbor;
	uint32_t result = filter_apply(actions, nitems(actions), &no_neighbor,
	    attrset, NULL);

	attrset_release(attrset);
	return result;
}
