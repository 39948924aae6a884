#include "bgpd/parent/ctl/couple.h"
#include "bgpd/parent/ctl/show.h"
#include "bgpd/parent/kernel/coupling.h"
#include "bgpd/parent/reload/graceful_restart.h"
#include "bgpd/parent/reload/status.h"

void
couple_serve(struct client *client, const struct ctl_request *request)
{
	struct fib *fib = show_find_table(client, request);

	if (fib == NULL)
		return;
	coupling_override(fib, request->command == CMD_FIB_COUPLE);
	graceful_restart_state_changed();
	status_send_if_changed();
	client_done(client);
}
