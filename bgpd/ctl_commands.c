#include "bgpd/ctl_commands.h"

static const struct client_command *const tables[] = {
	[BY_SESSION_ENGINE] = session_commands,
	[BY_RDE] = rde_commands,
	[BY_PARENT] = parent_commands,
};

const struct client_command *
ctl_commands_find(enum command command, enum answered_by *process)
{
	const struct client_command *row;

	for (*process = 0; *process < nitems(tables); (*process)++)
		for (row = tables[*process]; row->run != NULL; row++)
			if (row->command == command)
				return row;
	return NULL;
}
