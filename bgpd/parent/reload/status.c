#include <string.h>

#include "common/clock.h"
#include "common/control/status.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/reload/respawn.h"
#include "bgpd/parent/reload/reload.h"
#include "bgpd/parent/reload/status.h"

static uint64_t started_at;
static struct parent_status sent;

void
status_init(void)
{
	started_at = clock_ms();
	fib_on_change(status_send_if_changed);
}

static struct parent_status
gather(void)
{
	struct fib_counts counts = fib_counts();
	struct parent_status s = { .started_at = started_at,
		.fib_pending = counts.pending,
		.fib_refused = counts.refused,
		.fib_refusals = counts.refusals,
		.fib_foreign_deletions = counts.foreign_deletions };

	for (struct fib *fib = NULL; (fib = fib_next(fib)) != NULL;)
		s.fib_decoupled += !fib_describe(fib).coupled &&
		    !fib_is_disabled(fib);
	reload_describe(&s);
	respawn_describe(&s);
	return s;
}

void
status_send(void)
{
	sent = gather();
	channel_send(to_session, MSG_STATUS, 0, &sent, sizeof(sent));
	/* It must arrive before bgpctl hears of the outcome, and asks again. */
	channel_flush(to_session);
}

void
status_send_if_changed(void)
{
	struct parent_status now = gather();

	if (to_session != NULL && !channel_is_full(to_session) &&
	    memcmp(&now, &sent, sizeof(now)) != 0)
		status_send();
}
