#include <stdio.h>
#include <string.h>

#include "common/clock.h"
#include "bgpd/ipc/parent_session.h"
#include "bgpd/parent/kernel/fib.h"
#include "bgpd/parent/proc/children.h"
#include "bgpd/parent/reload/rollback.h"
#include "bgpd/parent/reload/status.h"

/*
 * These are the status fields that this file maintains. gather() adds those of
 * other modules.
 */
static struct parent_status recorded;

static struct parent_status sent;

void
status_init(void)
{
	recorded.started_at = clock_ms();
	fib_on_change(status_send_if_changed);
}

void
status_set_reloading(bool is_reloading)
{
	recorded.is_reloading = is_reloading;
}

bool
status_is_reloading(void)
{
	return recorded.is_reloading;
}

void
status_reload_ended(enum reload_result result, const char *error)
{
	recorded.is_reloading = false;
	recorded.reload_result = result;
	recorded.reloaded_at = clock_ms();
	recorded.reloads++;
	recorded.reload_failures += result == RELOAD_FAILED;
	memset(recorded.reload_error, 0, sizeof(recorded.reload_error));
	snprintf(recorded.reload_error, sizeof(recorded.reload_error), "%.*s",
	    (int)strcspn(error, "\n"), error);
}

void
status_count_rollback(void)
{
	recorded.rollbacks++;
}

void
status_count_crash(bool sessions_are_lost)
{
	if (sessions_are_lost)
		recorded.session_crashes++;
	else
		recorded.rde_crashes++;
}

static struct parent_status
gather(void)
{
	struct fib_counts counts = fib_counts();
	struct parent_status s = recorded;

	s.rollback_at = rollback_time();
	s.fib_pending = counts.pending;
	s.fib_refused = counts.refused;
	s.fib_refusals = counts.refusals;
	s.fib_foreign_deletions = counts.foreign_deletions;
	for (struct fib *fib = NULL; (fib = fib_next(fib)) != NULL;)
		s.fib_decoupled += !fib_describe(fib).coupled &&
		    !fib_is_disabled(fib);
	return s;
}

void
status_send(void)
{
	sent = gather();
	channel_send(to_session, MSG_STATUS, 0, &sent, sizeof(sent));
	/*
	 * The session engine must have the new status before bgpctl learns the
	 * outcome of a command and asks for the status.
	 */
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
