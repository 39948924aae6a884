#include "common/control/rtr.h"

const char *
rtr_state_name(enum rtr_state state)
{
	static const char *const names[RTR_STATES] = { "closed", "connecting",
		"query sent", "receiving", "applying", "established" };

	return names[state];
}
