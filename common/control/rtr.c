#include "common/control/rtr.h"

const char *
cache_state_name(enum cache_state state)
{
	static const char *const names[CACHE_STATES] = { "closed", "connecting",
		"query sent", "receiving", "applying", "established" };

	return names[state];
}
